import { join } from 'node:path';
import * as z from 'zod/mini';
import type { AgentRef } from '../ledger/entries.ts';
import { digestOf, touch } from '../proxy/journal.ts';
import type { MessagesRequest } from '../proxy/messages-request.ts';
import type { Paths } from '../storage/paths.ts';
import { RecentMap } from '../storage/recent-map.ts';
import { StateFile } from '../storage/state-file.ts';

const schema = z.object({ tools: z.array(z.string()), note: z.string(), threshold: z.number() });

/** The tools that C2 defers in one conversation, and the exact words that name them. */
export type Choice = z.infer<typeof schema>;

export const NOTHING_DEFERRED: Choice = { tools: [], note: '', threshold: 0 };

/**
 * Thinking is bound to the tool list, so a conversation's choice must never change. It is filed
 * under three names, because no one of them lasts: the model's first answer is shared with forks but
 * goes at a compaction, the session id outlasts a compaction but not a fork, and the first prompt is
 * all that a fork has in common with a conversation of one turn.
 */
export class FrozenChoices {
  private readonly known = new RecentMap<Choice>(512);

  constructor(private readonly paths: Paths) {}

  find(request: MessagesRequest, who: AgentRef): Choice | undefined {
    const { answer, session, prompt } = namesOf(request, who);
    const names = request.isOpening ? [session] : [answer, session, prompt];
    for (const name of names) {
      const choice = name && this.read(name);
      if (choice) return choice;
    }
    return undefined;
  }

  /** Returns once the choice is safely on disk, and throws otherwise. */
  freeze(request: MessagesRequest, who: AgentRef, choice: Choice): void {
    const { answer, session, prompt } = namesOf(request, who);
    for (const name of [session, request.isOpening ? prompt : answer]) {
      if (!name || JSON.stringify(this.read(name)) === JSON.stringify(choice)) continue;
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

function namesOf(request: MessagesRequest, { session, agent }: AgentRef) {
  const { anchor } = request;
  return {
    answer: anchor && `answer ${anchor}`,
    session: `session ${session} ${agent}`,
    prompt: `prompt ${request.fingerprint}`,
  };
}
