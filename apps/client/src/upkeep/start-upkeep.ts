import type { LoadedConfig } from '../config/config.ts';
import type { Paths } from '../storage/paths.ts';
import { telemetryConsent } from '../telemetry/consent.ts';
import { isSyncDue } from '../telemetry/schedule.ts';
import { programPath, spawnInBackground } from '../resident-control/programs.ts';

/**
 * Starts a sync and a clean-up if they are due. They run in a process of their own, so no hook ever
 * waits for them, and their code stays out of the resident process.
 */
export function startUpkeepIfDue(paths: Paths, settings: LoadedConfig, doNotTrack: boolean) {
  const env = doNotTrack ? { DO_NOT_TRACK: '1' } : {};
  const { server } = telemetryConsent(settings, { ...process.env, ...env });
  if (!isSyncDue(paths, settings.config, server?.url ?? null, Date.now())) return undefined;
  return spawnInBackground(paths, [programPath(paths, 'cli'), 'upkeep'], env);
}
