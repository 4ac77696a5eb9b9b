import { join } from 'node:path';
import * as z from 'zod/mini';
import type { AgentRef } from '../ledger/entries.ts';
import { digestOf } from '../../platform/files/file-names.ts';
import { touch } from './journal.ts';
import type { Paths } from '../../platform/paths.ts';
import { RecentMap } from '../../platform/recent-map.ts';
import { StateFile } from '../state-file.ts';

const schema = z.object({ tools: z.array(z.string()), note: z.string(), threshold: z.number() });

/** The tools that C2 defers in one conversation, and the exact words that name them. */
export type Choice = z.infer<typeof schema>;

export const NOTHING_DEFERRED: Choice = { tools: [], note: '', threshold: 0 };

/**
 * Thinking is bound to the tool list, so a conversation's choice must never change. It is filed
 * under two names, because neither lasts: the model's first answer is shared with forks but goes at
 * a compaction, and the session id outlasts a compaction but not a fork.
 */
export class FrozenChoices {
  private readonly known = new RecentMap<Choice>(512);

  constructor(private readonly paths: Paths) {}

  find(anchor: string | undefined, who: AgentRef): Choice | undefined {
    for (const name of namesOf(anchor, who)) {
      const choice = this.read(name);
      if (choice) return choice;
    }
    return undefined;
  }

  /** Returns once the choice is safely on disk, and throws otherwise. */
  freeze(anchor: string | undefined, who: AgentRef, choice: Choice): void {
    for (const name of namesOf(anchor, who)) {
      if (JSON.stringify(this.read(name)) === JSON.stringify(choice)) continue;
      this.fileOf(name).write(choice, { durable: true });
      this.known.set(name, choice);
    }
  }

  private read(name: string): Choice | undefined {
    const cached = this.known.get(name);
    if (cached) return cached;
    const file = this.fileOf(name);
    const choice = file.read();
    if (!choice) return undefined;
    touch(file.path);
    this.known.set(name, choice);
    return choice;
  }

  private fileOf(name: string) {
    return new StateFile(
      this.paths,
      join(this.paths.journalTools, `${digestOf(name)}.json`),
      schema,
    );
  }
}

function namesOf(anchor: string | undefined, { session, agent }: AgentRef): string[] {
  return [...(anchor ? [`answer ${anchor}`] : []), `session ${session} ${agent}`];
}
