import { RULE_IDS } from '@claude-turbo/model-params';
import * as z from 'zod/mini';
import type { Paths } from '../../platform/paths.ts';
import { EntryFolder } from './entry-folder.ts';

const schema = z.object({
  rule: z.enum(RULE_IDS),
  /** How many of the history's oldest tool results are cleared. */
  cleared: z.int(),
  /** The inputs of the edits among them are cleared too. */
  withInputs: z.optional(z.boolean()),
  /** How many of those the API has taken, and the rules have forgotten. */
  confirmed: z.int(),
  /** Unexplained cache misses in a row. */
  misses: z.int(),
});

export type Clearing = z.infer<typeof schema>;

/**
 * Where each history's cleared results end. If that moved while the cache was warm, the cache would
 * be lost. A history is known by its `anchor`, which its forks share. A fork starts from the latest
 * boundary of its history, and from then on has its own.
 */
export class Clearings {
  private readonly entries: EntryFolder<Clearing>;

  constructor(paths: Paths) {
    this.entries = new EntryFolder(paths, paths.journalClearings, schema);
  }

  own(anchor: string, session: string): Clearing | undefined {
    return this.entries.read(`${anchor} ${session}`);
  }

  inherited(anchor: string): Clearing | undefined {
    return this.entries.read(anchor);
  }

  /** Returns once the boundary is safely on disk, and throws otherwise. */
  set(anchor: string, session: string, clearing: Clearing): void {
    this.entries.write(anchor, clearing);
    this.entries.write(`${anchor} ${session}`, clearing);
  }
}
