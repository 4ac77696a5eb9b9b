import { withAgents, type PastAgent } from '@claude-turbo/heuristics';
import * as z from 'zod/mini';
import { stampOf } from '../../platform/files/files.ts';
import { log } from '../../platform/log.ts';
import type { Paths } from '../../platform/paths.ts';
import { StateFile } from '../state-file.ts';

const agent = z.object({
  id: z.string(),
  isMain: z.boolean(),
  requests: z.number(),
  readTokens: z.number(),
  writtenTokens: z.number(),
  outputTokens: z.number(),
  pauses: z.array(
    z.object({ at: z.number(), ms: z.number(), workMs: z.number(), tokens: z.number() }),
  ),
  lastAt: z.number(),
  lastTokens: z.number(),
});

const schema = z.object({
  agents: z.array(agent),
  /** What the plugin last saw: how the user pays, and why it could not change a request. */
  login: z.optional(z.enum(['key', 'subscription'])),
  obstacle: z.optional(z.string()),
});

type Habits = z.infer<typeof schema>;

/** How this user works: the sizes and pauses of the latest conversations, with no text. */
export class HabitStore {
  private readonly file: StateFile<Habits>;
  private known: { stamp: string; habits: Habits } | undefined;

  constructor(private readonly paths: Paths) {
    this.file = new StateFile(paths, paths.habits, schema);
  }

  read(): Habits {
    const stamp = stampOf(this.file.path);
    if (this.known?.stamp !== stamp) {
      this.known = { stamp, habits: this.file.read() ?? { agents: [] } };
    }
    return this.known.habits;
  }

  addAgents(agents: readonly PastAgent[]): void {
    const habits = this.read();
    if (agents.length > 0) this.write({ ...habits, agents: withAgents(habits.agents, agents) });
  }

  /** Takes from a replay of transcripts the conversations that are older than any that are known. */
  addEarlierAgents(agents: readonly PastAgent[]): void {
    const oldest = Math.min(...this.read().agents.map(({ lastAt }) => lastAt));
    // A request is sent a moment after the record that a transcript dates it by.
    const earlier = agents.filter(({ lastAt }) => lastAt > 0 && lastAt < oldest - 60_000);
    this.addAgents(earlier.map((each) => ({ ...each, id: `replayed ${each.lastAt}` })));
  }

  private write(habits: Habits): void {
    try {
      this.file.write(habits);
    } catch (error) {
      // The levers can do without, so this must not cost a hook its answer.
      log(this.paths, 'What the levers have learnt was not saved', error);
    }
    this.known = { stamp: stampOf(this.file.path), habits: structuredClone(habits) };
  }

  note<Key extends 'login' | 'obstacle'>(key: Key, value: Habits[Key]): void {
    const habits = this.read();
    if (habits[key] !== value) this.write({ ...habits, [key]: value });
  }
}
