// One request of an agent's own loop, from its start until its usage is known.
import type { RequestOutline } from '../../agents/claude-code/plugin/protocol.ts';
import {
  carriesApiKey,
  obstacleToChange,
  type Obstacle,
} from '../../agents/claude-code/request-obstacles.ts';
import { versionIn } from '../../agents/claude-code/user-agent.ts';
import type { Fetch, Host, On, StepUsage } from './claude-code-api.ts';
import { conversation, keepRecent, MAIN, whoIs } from './conversation.ts';
import { ask, tell } from './daemon-link.ts';
import { cancelRefresh, planRefresh, type Refreshable } from './refresh.ts';

/** Claude Code writes a request's options after its history and its tools, within this many characters. */
const OPTIONS_CHARS = 2000;

export interface Step {
  sentAt: number;
  effort?: string;
  version?: string;
  fast?: boolean;
  outline?: RequestOutline;
  refreshable?: Refreshable;
  /** A step whose request the module never gets to see keeps the one that it starts with. */
  obstacle?: Obstacle;
}

export const steps = new Map<string, Step>();

export function registerStepHooks(on: On): void {
  on('turn.step', async function* ($, e, next) {
    const step: Step = { sentAt: Date.now(), effort: e.effort?.toString(), obstacle: 'hidden' };
    const agent = e.agentId ?? MAIN;
    keepRecent(steps, agent, step);
    if (agent === MAIN) {
      conversation.isAtWork = true;
      cancelRefresh();
    }
    try {
      const result = yield* next(e);
      if (result.usage) report($, e.agentId, step, result.usage);
      return result;
    } finally {
      if (steps.get(agent) === step) steps.delete(agent);
    }
  });

  // Unlike the Stop hook, this comes after an interrupt too.
  on('turn.complete', async ($, e, next) => {
    if (e.agentId !== undefined) return next(e);
    conversation.isAtWork = false;
    tell($, { kind: 'turn-ended', ...whoIs(undefined), at: Date.now() });
    return next(e);
  });
}

export function noteSent(step: Step, e: Fetch, outline: RequestOutline): void {
  const { init } = e;
  const obstacle =
    obstacleToChange(e) ?? (carriesApiKey(init?.headers ?? {}) ? undefined : 'token');
  const version = versionIn(init?.headers?.['user-agent']);
  // A step's usage does not say that it was fast. Quotes in a text are escaped, so no text can.
  const fast = String(init?.body).slice(-OPTIONS_CHARS).includes('"speed":"fast"');
  Object.assign(step, { sentAt: Date.now(), outline, version, fast, obstacle });
}

function report($: Host, agentId: string | undefined, step: Step, usage: StepUsage): void {
  const { sentAt, outline, effort, version, fast, obstacle, refreshable: request } = step;
  const response = {
    kind: 'response',
    ...whoIs(agentId),
    sentAt,
    endedAt: Date.now(),
    model: usage.model,
    usage: fast ? { ...usage, speed: 'fast' } : usage,
    outline,
    effort,
    version,
    obstacle: obstacle ?? null,
  } as const;
  // Under a guard no hook event comes, and so nothing else would carry this to the daemon.
  if (!request) return void (obstacle === 'hidden' ? ask($, response) : tell($, response));
  void ask($, { ...response, refreshable: { paysByToken: true } }).then((answer) => {
    if (!steps.has(MAIN) || steps.get(MAIN) === step) planRefresh($, request, answer?.refreshAt);
  });
}
