import type { LoadedConfig } from '../../state/config/config.ts';
import { asksNotToTrack } from './do-not-track.ts';
import type { Server } from './server-api.ts';

/** The one place that decides whether a telemetry server may be contacted at all. */
export function telemetryConsent(
  { config, problems }: LoadedConfig,
  env: NodeJS.ProcessEnv,
): { server: Server; whyNot?: undefined } | { server?: undefined; whyNot: string } {
  if (asksNotToTrack(env)) return { whyNot: 'DO_NOT_TRACK is set' };
  // A setting that cannot be understood may have been meant to turn telemetry off.
  if (problems.length > 0) return { whyNot: 'config.json has a problem' };
  if (!config.telemetry_enabled) return { whyNot: 'telemetry_enabled is false' };
  if (!config.telemetry_url) return { whyNot: 'no telemetry_url is set' };
  return { server: { url: config.telemetry_url, token: config.telemetry_token } };
}
