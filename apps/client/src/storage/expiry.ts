import { existsSync, lstatSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Paths } from './paths.ts';

export const DAY_MS = 86_400_000;
const KEEP_DAYS = 30;
const MAX_ORIGINALS_BYTES = 500 * 1024 * 1024;
const MAX_SESSIONS_BYTES = 100 * 1024 * 1024;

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

export function removeFiles(files: readonly StoredFile[], root: string): void {
  for (const { path } of files) rmSync(path, { force: true });
  for (const folder of new Set(files.map(({ path }) => dirname(path)))) {
    if (folder !== root && readdirSync(folder).length === 0) rmdirSync(folder);
  }
}

/** Keeps the folders that grow with use within their age and size limits. */
export function expireOldFiles(paths: Paths, now: number): void {
  const limits = [
    [paths.originals, MAX_ORIGINALS_BYTES],
    [paths.sessions, MAX_SESSIONS_BYTES],
  ] as const;
  for (const [folder, maxBytes] of limits) {
    let bytes = 0;
    const expired = filesUnder(folder).filter((file) => {
      bytes += file.bytes;
      return bytes > maxBytes || now - file.modifiedAt > KEEP_DAYS * DAY_MS;
    });
    removeFiles(expired, folder);
  }
}
