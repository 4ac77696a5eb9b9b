import { join } from 'node:path';
import * as z from 'zod/mini';
import { digestOf } from '../../platform/files/file-names.ts';
import { readIfPresent, writeAtomically } from '../../platform/files/files.ts';
import { withLock } from '../../platform/files/lock.ts';
import type { Paths } from '../../platform/paths.ts';
import { StateFile } from '../../state/state-file.ts';
import { UserError } from '../../platform/user-error.ts';

const digest = z.string().check(z.regex(/^[\da-f]{32}$/));
const applicationSchema = z.object({
  /** Null when there was no file. */
  original: z.nullable(digest),
  applied: digest,
  added: z.string(),
});
const recordSchema = z.object({ file: z.string(), applications: z.array(applicationSchema) });

export type Application = z.infer<typeof applicationSchema>;

/** The copies of one instruction file, and the record of each `apply`, oldest first. */
export class Backups {
  private readonly folder: string;
  private readonly record: StateFile<z.infer<typeof recordSchema>>;

  constructor(
    paths: Paths,
    private readonly file: string,
  ) {
    this.folder = join(paths.home, 'codebooks', digestOf(file));
    this.record = new StateFile(paths, join(this.folder, 'record.json'), recordSchema);
  }

  applications(): Application[] {
    const found = this.record.inspect();
    if (found === 'missing') return [];
    if (typeof found === 'object') return found.applications;
    const { path } = this.record;
    throw new UserError(
      found === 'newer'
        ? `${path} was written by a newer claude-turbo. Upgrade this one.`
        : `${path} is damaged. The backups beside it are plain files: copy back the one you want, and remove ${path}.`,
    );
  }

  /** The record is written first, so that no crash leaves a changed file that it does not list. */
  recordWhile(applications: Application[], change: () => void): void {
    const before = this.applications();
    this.setApplications(applications);
    try {
      change();
    } catch (error) {
      this.setApplications(before);
      throw error;
    }
  }

  setApplications(applications: Application[]): void {
    this.record.write({ file: this.file, applications }, { durable: true });
  }

  pathOf(digest: string): string {
    return join(this.folder, `${digest}.md`);
  }

  /** Returns the path of the copy. */
  keep(content: Buffer): string {
    const path = this.pathOf(digestOf(content));
    writeAtomically(path, content, { durable: true });
    return path;
  }

  originalOf({ original }: Application): Buffer | undefined {
    if (original === null) return undefined;
    const content = readIfPresent(this.pathOf(original));
    if (content && digestOf(content) === original) return content;
    throw new UserError(
      `The backup ${this.pathOf(original)} is missing or changed, so ${this.file} is left alone. To go on without it, remove ${this.record.path}.`,
    );
  }

  locked<T>(work: () => T): Promise<T> {
    return withLock(this.record.path, work);
  }
}
