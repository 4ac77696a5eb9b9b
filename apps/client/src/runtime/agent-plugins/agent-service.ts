import { promptTokens } from '@claude-turbo/billing';
import * as z from 'zod/mini';
import { wholeResult, type Agent } from '../../agents/agent.ts';
import { OTHER_AGENTS } from '../../agents/other-agents.ts';
import { sessionOf, type AgentEvent, type AgentMessage } from '../../agents/plugin-protocol.ts';
import { usageSchema } from '../../state/counters/counters.ts';
import { API_CLIENT, type AgentRef } from '../../state/ledger/entries.ts';
import type { Core } from '../core.ts';

/** A context that has shrunk by more than this has lost results, and not just a passing note. */
const SHRINK_TOKENS = 1000;

const conversation = z.string();

export const agentMessageSchema: z.ZodMiniType<AgentMessage> = z.object({
  agent: z.string(),
  pid: z.int(),
  doNotTrack: z.boolean(),
  network: z.optional(z.record(z.string(), z.string())),
  event: z.discriminatedUnion('kind', [
    z.object({ kind: z.literal('start') }),
    z.object({
      kind: z.literal('result'),
      conversation,
      call: z.object({
        id: z.string(),
        tool: z.string(),
        input: z.record(z.string(), z.unknown()),
        cwd: z.string(),
      }),
      text: z.string(),
      failed: z.boolean(),
      canReadOriginals: z.boolean(),
    }),
    z.object({
      kind: z.literal('response'),
      conversation,
      model: z.string(),
      sentAt: z.number(),
      usage: usageSchema,
    }),
  ]),
});

type EventOf<Kind> = Extract<AgentEvent, { kind: Kind }>;

/**
 * Answers the plugins of agents other than Claude Code. Such an agent stores the text that it is
 * given, so its history stays append-only without the journal.
 */
export class AgentService {
  constructor(private readonly needs: Pick<Core, 'rules' | 'meter' | 'sessions' | 'fail'>) {}

  /** Resolves with the text to put in place of a result. It never rejects. */
  async answer({ agent: id, event }: AgentMessage): Promise<string | undefined> {
    const agent = OTHER_AGENTS.find((known) => known.id === id);
    if (!agent || event.kind === 'start') return undefined;
    const who = { session: sessionOf(id, event.conversation), agent: API_CLIENT, client: id };
    try {
      if (event.kind === 'result') return await this.shorten(agent, who, event);
      this.meter(who, event);
    } catch (error) {
      this.needs.fail(`An event of ${id} was skipped`, error);
    }
    return undefined;
  }

  private async shorten(agent: Agent, who: AgentRef, event: EventOf<'result'>) {
    const { rules, meter, sessions } = this.needs;
    const { call, canReadOriginals } = event;
    sessions.open(who.session).project ??= call.cwd;
    const engine = rules.engineFor(who, {
      tools: agent.tools,
      canReadOriginals,
      contextTokens() {
        const { last } = meter.stateOf(who);
        return last && promptTokens(last.usage);
      },
    });
    const output = agent.outputIn(event.text);
    const { text } = await engine.onWire(call, wholeResult(agent, call, output.text, event.failed));
    engine.delivered(call.id, text ?? output.text);
    if (text === undefined) return undefined;
    // Without its memory of the fire, the engine would not let a retry through after a crash.
    sessions.save(who.session);
    return output.replacedBy(text);
  }

  private meter(who: AgentRef, { model, sentAt, usage }: EventOf<'response'>): void {
    const { rules, meter } = this.needs;
    const { last } = meter.stateOf(who);
    // These agents prune and compact by themselves, and we are not told which results went.
    if (last && promptTokens(usage) < promptTokens(last.usage) - SHRINK_TOKENS) {
      meter.add(who, { kind: 'history-lost' });
      rules.engineFor(who).forget();
    }
    meter.addResponse(who, { kind: 'request', model, sentAt, endedAt: Date.now(), usage });
  }
}
