import { existsSync, lstatSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';

export interface StoredFile {
  path: string;
  bytes: number;
  modifiedAt: number;
}

/** The files under a folder, newest first. */
export function filesUnder(folder: string): StoredFile[] {
  if (!existsSync(folder)) return [];
  return readdirSync(folder)
    .flatMap((name) => {
      const path = join(folder, name);
      const stat = lstatSync(path, { throwIfNoEntry: false });
      if (stat?.isDirectory()) return filesUnder(path);
      return stat ? [{ path, bytes: stat.size, modifiedAt: stat.mtimeMs }] : [];
    })
    .sort((a, b) => b.modifiedAt - a.modifiedAt);
}

export function removeFiles(paths: readonly string[], root: string): void {
  for (const path of paths) rmSync(path, { force: true });
  for (const folder of new Set(paths.map(dirname))) {
    if (folder !== root && readdirSync(folder).length === 0) rmdirSync(folder);
  }
}
