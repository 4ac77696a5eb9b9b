import { RULE_IDS } from '@claude-turbo/model-params';
import * as z from 'zod/mini';
import type { Paths } from '../../platform/paths.ts';
import type { AgentRef } from '../ledger/entries.ts';
import { EntryFolder } from './entry-folder.ts';

const schema = z.object({
  rule: z._default(z.enum(RULE_IDS), 'C2_tool_prefix'),
  tools: z.array(z.string()),
  note: z.string(),
  threshold: z.number(),
});

/** The tools that are deferred in one conversation, and the exact words that name them. */
export type Choice = z.infer<typeof schema>;

export const NOTHING_DEFERRED: Choice = schema.parse({ tools: [], note: '', threshold: 0 });

/**
 * Thinking is bound to the tool list, so a conversation's choice must never change. It is filed
 * under two names, because neither lasts: the model's first answer is shared with forks but goes at
 * a compaction, and the session id outlasts a compaction but not a fork.
 */
export class FrozenChoices {
  private readonly entries: EntryFolder<Choice>;

  constructor(paths: Paths) {
    this.entries = new EntryFolder(paths, paths.journalTools, schema);
  }

  find(anchor: string | undefined, who: AgentRef): Choice | undefined {
    for (const name of namesOf(anchor, who)) {
      const choice = this.entries.read(name);
      if (choice) return choice;
    }
    return undefined;
  }

  /** Returns once the choice is safely on disk, and throws otherwise. */
  freeze(anchor: string | undefined, who: AgentRef, choice: Choice): void {
    for (const name of namesOf(anchor, who)) this.entries.write(name, choice);
  }

  /** Gives the choice that is filed under `name` a conversation's present names too. */
  fileAgain(name: string, anchor: string | undefined, who: AgentRef): void {
    const choice = this.entries.read(name);
    if (choice) this.freeze(anchor, who, choice);
  }
}

function namesOf(anchor: string | undefined, { session, agent }: AgentRef): string[] {
  return [...(anchor ? [`answer ${anchor}`] : []), `session ${session} ${agent}`];
}
