import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import type * as z from 'zod/mini';
import { dateOf } from '../../platform/days.ts';
import { digestOf } from '../../platform/files/file-names.ts';
import type { Paths } from '../../platform/paths.ts';
import { RecentMap } from '../../platform/recent-map.ts';
import { StateFile } from '../state-file.ts';

/** A part of the journal that holds one small file for each name. */
export class EntryFolder<Entry extends object> {
  private readonly known = new RecentMap<{ entry: Entry; touched?: string }>(512);

  constructor(
    private readonly paths: Paths,
    private readonly folder: string,
    private readonly schema: z.ZodMiniType<Entry>,
  ) {}

  read(name: string): Entry | undefined {
    const known = this.known.get(name);
    const entry = known?.entry ?? this.fileOf(name).read();
    const today = dateOf(Date.now());
    if (!entry || known?.touched === today) return entry;
    touch(this.fileOf(name).path);
    this.known.set(name, { entry, touched: today });
    return entry;
  }

  /** Returns once the entry is safely on disk, and throws otherwise. */
  write(name: string, entry: Entry): void {
    if (JSON.stringify(this.read(name)) === JSON.stringify(entry)) return;
    this.fileOf(name).write(entry, { durable: true });
    this.known.set(name, { entry });
  }

  private fileOf(name: string) {
    return new StateFile(this.paths, join(this.folder, `${digestOf(name)}.json`), this.schema);
  }
}

/** An entry expires by the time of its last use. */
export function touch(path: string): void {
  try {
    utimesSync(path, new Date(), new Date());
  } catch {
    // On a read-only disk the entry must still be used, and nothing expires there.
  }
}
