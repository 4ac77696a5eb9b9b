import { appendFileSync, renameSync, statSync } from 'node:fs';
import { messageOf } from './user-error.ts';
import type { Paths } from './paths.ts';

const MAX_LOG_BYTES = 512 * 1024;

export function log(paths: Paths, message: string, error?: unknown): void {
  const cause = error === undefined ? '' : `: ${messageOf(error).slice(0, 500)}`;
  try {
    const size = statSync(paths.log, { throwIfNoEntry: false })?.size ?? 0;
    if (size > MAX_LOG_BYTES) renameSync(paths.log, `${paths.log}.1`);
    appendFileSync(paths.log, `${new Date().toISOString()} ${message}${cause}\n`, { mode: 0o600 });
  } catch {
    // With a full or read-only disk there is nowhere left to say so, and the work goes on.
  }
}
