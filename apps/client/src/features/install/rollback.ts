import { rmSync } from 'node:fs';
import { readIfPresent, rewriteUserFile } from '../../platform/files/files.ts';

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
