import type { LoadedConfig } from '../../state/config/config.ts';
import type { Paths } from '../../platform/paths.ts';
import { telemetryConsent } from './consent.ts';
import { isSyncDue } from './schedule.ts';
import { programPath, spawnInBackground } from '../../platform/programs.ts';

const SILENT = { DO_NOT_TRACK: '1' };

/**
 * Starts a sync and a clean-up if they are due. They run in a process of their own, so no hook ever
 * waits for them, and their code stays out of the daemon.
 */
export function startUpkeepIfDue(paths: Paths, settings: LoadedConfig, doNotTrack: boolean) {
  const { server } = telemetryConsent(settings, { ...process.env, ...(doNotTrack && SILENT) });
  if (!isSyncDue(paths, settings.config, server?.url ?? null, Date.now())) return undefined;
  // The process reads the config anew. A server that is named meanwhile waits for the next check.
  return spawnInBackground(paths, [programPath(paths, 'cli'), 'upkeep'], server ? {} : SILENT);
}
