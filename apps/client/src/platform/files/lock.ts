import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, UserError } from '../user-error.ts';
import { makePrivateFolder } from './files.ts';

/** No holder works this long, so an older lock belongs to a process id that has been reused. */
const ABANDONED_AFTER_MS = 120_000;

export function isAlive(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/**
 * Runs `work` while no other process works on `path`. The lock holds a process id, so the lock of
 * a killed process is taken over at once: hooks cannot afford to wait for a lock to time out.
 */
export async function withLock<T>(path: string, work: () => T | Promise<T>, waitMs = 2000) {
  const lock = `${path}.lock`;
  const deadline = Date.now() + waitMs;
  makePrivateFolder(dirname(lock));
  while (!tryLock(lock)) {
    if (Date.now() > deadline) {
      throw new UserError(`Another claude-turbo is working on ${path}. Try again when it is done.`);
    }
    await sleep(5);
  }
  try {
    return await work();
  } finally {
    rmSync(lock, { force: true });
  }
}

function tryLock(lock: string): boolean {
  try {
    writeFileSync(lock, String(process.pid), { flag: 'wx', mode: 0o600 });
    return true;
  } catch (error) {
    // On a full disk the lock is made, and stays empty.
    if ((error as NodeJS.ErrnoException).syscall === 'write') rmSync(lock, { force: true });
    if (codeOf(error) !== 'EEXIST') throw error;
    removeIfAbandoned(lock);
    return false;
  }
}

function removeIfAbandoned(lock: string): void {
  try {
    const { ctimeMs } = statSync(lock);
    const holder = readFileSync(lock, 'utf8');
    const age = Date.now() - ctimeMs;
    // A lock is empty for an instant after it is made.
    const abandoned = holder === '' ? age > 1000 : !isAlive(Number(holder));
    // A holder that has just finished is dead too, and the lock may be its successor's by now.
    if ((abandoned || age > ABANDONED_AFTER_MS) && statSync(lock).ctimeMs === ctimeMs) rmSync(lock);
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
  }
}
