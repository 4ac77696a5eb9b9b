import { renameSync } from 'node:fs';
import type * as z from 'zod/mini';
import { UserError } from '../platform/user-error.ts';
import { readIfPresent, writeAtomically, type WriteOptions } from '../platform/files/files.ts';
import { log } from '../platform/log.ts';
import type { Paths } from '../platform/paths.ts';

const FORMAT_VERSION = 1;

/** A JSON file of the client's own, stamped with `format_version`. */
export class StateFile<T extends object> {
  constructor(
    private readonly paths: Paths,
    readonly path: string,
    private readonly schema: z.ZodMiniType<T>,
  ) {}

  /** Undefined when the file is missing, damaged or written by a later release. */
  read(): T | undefined {
    const found = this.inspect();
    return typeof found === 'object' ? found : undefined;
  }

  /** What cannot be read is never overwritten: a damaged file is first moved aside. */
  write(value: T, options?: WriteOptions): void {
    const found = this.inspect();
    if (found === 'newer') {
      throw new UserError(`${this.path} was written by a newer claude-turbo. Upgrade this one.`);
    }
    if (found === 'unreadable')
      throw new UserError(`${this.path} cannot be read. Check its permissions.`);
    if (found === 'damaged') {
      renameSync(this.path, `${this.path}.damaged`);
      log(this.paths, `${this.path} was damaged. It is kept as ${this.path}.damaged`);
    }
    writeAtomically(
      this.path,
      JSON.stringify({ format_version: FORMAT_VERSION, ...value }),
      options,
    );
  }

  inspect(): T | 'missing' | 'unreadable' | 'damaged' | 'newer' {
    let bytes: Buffer | undefined;
    try {
      bytes = readIfPresent(this.path);
    } catch {
      return 'unreadable';
    }
    if (!bytes) return 'missing';
    try {
      const { format_version: version, ...fields } = JSON.parse(bytes.toString()) as {
        format_version?: unknown;
      };
      if (typeof version === 'number' && version > FORMAT_VERSION) return 'newer';
      const parsed = this.schema.safeParse(fields);
      return version === FORMAT_VERSION && parsed.success ? parsed.data : 'damaged';
    } catch {
      return 'damaged';
    }
  }
}
