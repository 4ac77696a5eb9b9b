import * as z from 'zod/mini';
import type { Config } from '../../state/config/config.ts';
import type { Paths } from '../../platform/paths.ts';
import { StateFile } from '../../state/state-file.ts';

const FIRST_RETRY_MS = 60_000;
const LONGEST_RETRY_MS = 6 * 3_600_000;

const schema = z.object({
  /** The server that was tried, or null for a round of local tuning. */
  url: z.nullable(z.string()),
  attempted_at: z.number(),
  succeeded_at: z.optional(z.number()),
  /** Failures in a row. */
  failures: z.int(),
  error: z.optional(z.string()),
  /** From 0 to 1, drawn at each attempt, so that a fleet does not retry in step. */
  jitter: z.number(),
});

export type SyncState = z.infer<typeof schema>;

export const syncStateFile = (paths: Paths) => new StateFile(paths, paths.sync, schema);

/** When the next background sync is due: after the interval, or after a backoff that doubles. */
export function nextSyncAt(state: SyncState, config: Config): number {
  const interval = config.sync_interval_seconds * 1000;
  const backoff = Math.min(FIRST_RETRY_MS, interval) * 2 ** (state.failures - 1);
  const delay = state.failures === 0 ? interval : Math.min(backoff, LONGEST_RETRY_MS);
  return state.attempted_at + delay * (1 + state.jitter / 5);
}

export function isSyncDue(paths: Paths, config: Config, url: string | null, now: number): boolean {
  const state = syncStateFile(paths).read();
  // An attempt in the future means that the clock has been set back.
  if (!state || state.attempted_at > now || (url !== null && state.url !== url)) return true;
  return now >= nextSyncAt(state, config);
}
