import { rmSync } from 'node:fs';
import { readIfPresent, rewriteUserFile } from '../../platform/files/files.ts';
import { withLock } from '../../platform/files/lock.ts';
import type { Paths } from '../../platform/paths.ts';

export const INSTALL_WAIT_MS = 30_000;

/** Undoes the finished steps of a piece of work, last first, when a later step fails. */
export class Rollback {
  private readonly steps: (() => unknown)[] = [];

  add(undo: () => unknown): void {
    this.steps.unshift(undo);
  }

  /** Call before changing a file. */
  protect(path: string): void {
    const content = readIfPresent(path);
    this.add(() => (content ? rewriteUserFile(path, content) : rmSync(path, { force: true })));
  }

  async run(): Promise<void> {
    for (const undo of this.steps) {
      try {
        await undo();
      } catch {
        // The first failure is the one to report, and the other steps still need undoing.
      }
    }
  }
}

/** Runs the steps of an install, one install at a time. If any step fails, all of them are undone. */
export function allOrNothing<Result>(paths: Paths, steps: (rollback: Rollback) => Promise<Result>) {
  const attempt = async () => {
    const rollback = new Rollback();
    try {
      return await steps(rollback);
    } catch (error) {
      await rollback.run();
      throw error;
    }
  };
  return withLock(paths.install, attempt, INSTALL_WAIT_MS);
}
