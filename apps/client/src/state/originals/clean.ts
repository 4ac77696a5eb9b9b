import { removeFiles } from '../../platform/files/stored-files.ts';
import type { Paths } from '../../platform/paths.ts';
import { detailsPathOf, listOriginals } from './store.ts';

export interface CleanOptions {
  /** In milliseconds. */
  olderThan?: number;
  /** How many of the newest to spare, whatever their age. */
  keep?: number;
  dryRun?: boolean;
}

/** Removes originals. The edit journal is not touched, so conversations go on as before. */
export function cleanOriginals(paths: Paths, { olderThan = 0, keep = 0, dryRun }: CleanOptions) {
  const all = listOriginals(paths);
  const now = Date.now();
  const doomed = all.slice(keep).filter(({ modifiedAt }) => now - modifiedAt >= olderThan);
  const files = doomed.flatMap(({ path }) => [path, detailsPathOf(path)]);
  if (!dryRun) removeFiles(files, paths.originals);
  return { removed: doomed, kept: all.length - doomed.length };
}
