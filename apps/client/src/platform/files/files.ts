import * as fs from 'node:fs';
import { dirname, resolve } from 'node:path';
import { codeOf } from '../user-error.ts';

export function makePrivateFolder(path: string): void {
  fs.mkdirSync(path, { recursive: true, mode: 0o700 });
}

export function readIfPresent(path: string): Buffer | undefined {
  try {
    return fs.readFileSync(path);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

export interface WriteOptions {
  mode?: number;
  /** Waits for the disk, so that the content also survives a power cut. */
  durable?: boolean;
}

/** Readers see the old content or the new, never a part. */
export function writeAtomically(
  path: string,
  content: string | Buffer,
  options: WriteOptions = {},
): void {
  const { mode = 0o600, durable = false } = options;
  makePrivateFolder(dirname(path));
  const temporary = `${path}.${process.pid}.tmp`;
  try {
    fs.writeFileSync(temporary, content, { mode, flush: durable });
    if (mode !== 0o600) fs.chmodSync(temporary, mode);
    fs.renameSync(temporary, path);
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  }
}

/** For a file that is the user's: a symbolic link stays one, and the mode stays as it was. */
export function rewriteUserFile(path: string, content: Buffer): void {
  const target = followLinks(path);
  const existing = fs.statSync(target, { throwIfNoEntry: false });
  // Renaming over a file would get around its being read-only.
  if (existing) fs.accessSync(target, fs.constants.W_OK);
  writeAtomically(target, content, { mode: existing && existing.mode & 0o777, durable: true });
}

function followLinks(path: string): string {
  if (!fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
  if (fs.existsSync(path)) return fs.realpathSync(path);
  return resolve(fs.realpathSync(dirname(path)), fs.readlinkSync(path));
}

/** Changes whenever the file does. */
export function stampOf(path: string): string {
  try {
    const stat = fs.statSync(path, { throwIfNoEntry: false });
    return stat ? `${stat.ino}:${stat.size}:${stat.ctimeMs}` : 'absent';
  } catch {
    return 'unreadable';
  }
}
