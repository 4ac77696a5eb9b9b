import { appendFileSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod/mini';
import { dateOf } from '../../platform/days.ts';
import { digestOf } from '../../platform/files/file-names.ts';
import { makePrivateFolder } from '../../platform/files/files.ts';
import type { Paths } from '../../platform/paths.ts';
import { RecentMap } from '../../platform/recent-map.ts';
import { StateFile } from '../state-file.ts';
import { touch } from './entry-folder.ts';

/** Edits under one tool call's id, by the digest of the text that each replaces. */
const editsSchema = z.object({ edits: z.record(z.string(), z.string()) });
type Edits = z.infer<typeof editsSchema>['edits'];

const REMEMBERED_RESULTS = 10_000;
const NO_EDITS: Edits = Object.freeze({});

/**
 * What the API has seen of each tool result, which it must see again byte for byte. Entries go by
 * the call's id and not by conversation, because forks and resumed copies share their history.
 *
 * An edit is a file of its own. That a result went out unedited is a line in the month's list, and
 * matters when a retry or a rewind makes it the newest result again.
 */
export class Journal {
  private readonly edits = new RecentMap<{ edits: Edits; touched: string }>(REMEMBERED_RESULTS);
  private readonly seen = new RecentMap<true>(REMEMBERED_RESULTS);

  constructor(private readonly paths: Paths) {}

  /** `original` is only read for a result that has an edit. */
  editOf(id: string, original: () => string): string | undefined {
    const edits = this.editsOf(id);
    return edits === NO_EDITS ? undefined : edits[digestOf(original())];
  }

  /** Returns once the edit is safely on disk, and throws otherwise. */
  record(id: string, original: string, edited: string): void {
    this.store(id, { ...this.editsOf(id), [digestOf(original)]: edited });
  }

  revoke(id: string, original: string): void {
    const digest = digestOf(original);
    const others = Object.entries(this.editsOf(id)).filter(([key]) => key !== digest);
    this.store(id, Object.fromEntries(others));
  }

  sawLately(key: string): boolean {
    return this.seen.get(key) ?? false;
  }

  everSaw(key: string): boolean {
    const folder = this.paths.journalSeen;
    if (!existsSync(folder)) return false;
    const line = lineFor(key);
    return readdirSync(folder).some((name) => readFileSync(join(folder, name)).includes(line));
  }

  markSeen(keys: readonly string[]): void {
    const unknown = keys.filter((key) => !this.sawLately(key));
    if (unknown.length === 0) return;
    for (const key of unknown) this.seen.set(key, true);
    makePrivateFolder(this.paths.journalSeen);
    const list = join(this.paths.journalSeen, `${dateOf(Date.now()).slice(0, 7)}.v1.txt`);
    appendFileSync(list, unknown.map(lineFor).join(''), { mode: 0o600 });
  }

  private editsOf(id: string): Edits {
    let entry = this.edits.get(id);
    if (!entry) {
      const file = this.fileOf(id);
      const found = existsSync(file.path) ? file.inspect() : 'missing';
      // The trouble may pass, so it is not remembered.
      if (found === 'unreadable') throw new Error(`${file.path} cannot be read`);
      entry = { edits: typeof found === 'object' ? found.edits : NO_EDITS, touched: '' };
      this.edits.set(id, entry);
      if (found === 'damaged' || found === 'newer') throw new Error(`${file.path} is ${found}`);
    }
    const today = entry.edits === NO_EDITS ? '' : dateOf(Date.now());
    if (entry.touched !== today) touch(this.fileOf(id).path);
    entry.touched = today;
    return entry.edits;
  }

  private store(id: string, edits: Edits): void {
    this.fileOf(id).write({ edits }, { durable: true });
    this.edits.set(id, { edits, touched: dateOf(Date.now()) });
  }

  private fileOf(id: string) {
    return new StateFile(
      this.paths,
      join(this.paths.journalEdits, `${digestOf(id)}.json`),
      editsSchema,
    );
  }
}

const lineFor = (key: string) => `${digestOf(key).slice(0, 16)}\n`;
