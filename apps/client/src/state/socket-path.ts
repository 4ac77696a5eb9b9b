import { lstatSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Paths } from '../platform/paths.ts';
import type { Endpoint } from './endpoint.ts';

/** The systems allow about this much, and cut a longer path off without a word. */
const MAX_PATH_BYTES = 100;

/**
 * Where the daemon listens for this user alone. The port is in the name, because a daemon that is
 * still serving old conversations on another port keeps its socket too.
 */
export function socketPathOf({ instance }: Paths, { port, token }: Endpoint): string {
  const name = `${token.slice(0, 12)}-${port}`;
  if (process.platform === 'win32') return String.raw`\\.\pipe\claude-turbo-${name}`;
  const own = join(instance, `daemon-${port}.sock`);
  return Buffer.byteLength(own) <= MAX_PATH_BYTES
    ? own
    : `/tmp/claude-turbo-${process.getuid?.()}/${name}.sock`;
}

/** A socket outside our own folder is used only if no other user can have put it there. */
export function isSafeSocket({ instance }: Paths, socket: string): boolean {
  const folder = dirname(socket);
  if (process.platform === 'win32' || folder === instance) return true;
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const stat = lstatSync(folder);
    return stat.isDirectory() && stat.uid === process.getuid?.() && (stat.mode & 0o077) === 0;
  } catch {
    return false;
  }
}
