import { DAY_MS } from '../platform/days.ts';
import { readJsonFile } from '../platform/files/json-file.ts';
import { filesUnder, removeFiles } from '../platform/files/stored-files.ts';
import type { Paths } from '../platform/paths.ts';

const MB = 1024 * 1024;
const JOURNAL_DAYS = 180;

/** Keeps the folders that grow with use within their age and size limits. */
export function expireOldFiles(paths: Paths, now: number): void {
  const limits = [
    { folder: paths.originals, days: 30, maxBytes: 500 * MB },
    { folder: paths.sessions, days: 30, maxBytes: 100 * MB },
    // Only a run that was killed leaves its folder behind.
    { folder: paths.runs, days: 90, maxBytes: Infinity },
    { folder: paths.ledger, days: 400, maxBytes: 500 * MB },
    // Never by size: a conversation that can be resumed needs every one of its edits.
    { folder: paths.journal, days: journalDays(paths), maxBytes: Infinity },
  ];
  for (const { folder, days, maxBytes } of limits) {
    let bytes = 0;
    const expired = filesUnder(folder).flatMap((file) => {
      bytes += file.bytes;
      return bytes > maxBytes || now - file.modifiedAt > days * DAY_MS ? file.path : [];
    });
    removeFiles(expired, folder);
  }
}

/** Claude Code keeps a transcript for `cleanupPeriodDays` after its last use. */
function journalDays(paths: Paths): number {
  try {
    const kept = Number(readJsonFile(paths.settings).value.cleanupPeriodDays ?? 0);
    return Number.isNaN(kept) ? Infinity : Math.max(JOURNAL_DAYS, kept + 30);
  } catch {
    return Infinity;
  }
}
