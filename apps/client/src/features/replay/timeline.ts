import { cacheAfter, estimateTokens, promptTokens } from '@claude-turbo/billing';
import type { CachedRequest, Price } from '@claude-turbo/billing';
import type { ToolResult } from '@claude-turbo/heuristics';
import type {
  LostTurns,
  RecordedCall,
  RecordedRequest,
} from '../../agents/claude-code/transcripts/events.ts';
import type { RequestEvent } from '../../agents/claude-code/transcripts/events.ts';
import { largestUsage } from '../../wire/anthropic/usage.ts';
import { isLost } from './seen-text.ts';
import { fileOf } from './recorded-world.ts';

/** A first request larger than this carries on an earlier conversation, and is not all prefix. */
const MAX_PREFIX_TOKENS = 60_000;

export interface SizedResult {
  callId: string;
  tool: string;
  turn: number;
  tokens: number;
  /** For a Read. */
  file: string | undefined;
}

/** One request, and what happened to the context since the one before. */
export interface Step extends CachedRequest {
  id: string;
  turn: number;
  /** Missing for a request that has no price, or that is paid for in another file. */
  price: Price | undefined;
  lost: LostTurns[];
  results: SizedResult[];
}

/** The shape of one agent's conversation, in numbers. */
export interface History {
  isMain: boolean;
  /** The system prompt, the tool schemas and the first prompt. */
  prefixTokens: number;
  steps: readonly Step[];
}

/** Notes one agent's events as a History. */
export class Timeline {
  readonly #steps: Step[] = [];
  #results: SizedResult[] = [];
  #lost: LostTurns[] = [];

  constructor(private readonly isMain: boolean) {}

  addRequest({ request, turn, time }: RequestEvent, price: Price | undefined): void {
    const { id, model, usage } = request;
    this.#steps.push({
      id,
      model,
      usage,
      turn,
      sentAt: time,
      endedAt: time,
      price,
      lost: this.#lost.splice(0),
      results: this.#results.splice(0),
      lifetime: 0,
      longLivedTokens: 0,
    });
  }

  raiseUsage({ id, usage }: RecordedRequest): void {
    const step = this.#steps.findLast((candidate) => candidate.id === id);
    if (step) step.usage = largestUsage(step.usage, usage);
  }

  addResult(call: RecordedCall, result: ToolResult): void {
    const { id: callId, tool, turn } = call;
    const tokens = estimateTokens(result.sentBytes, this.#steps.at(-1)?.model);
    const file = tool === 'Read' ? fileOf(call) : undefined;
    this.#results.push({ callId, tool, turn, tokens, file });
  }

  lose(turns: LostTurns): void {
    this.#lost.push(turns);
    this.#results = this.#results.filter(({ turn }) => !isLost(turn, turns));
  }

  /** A request's counts are final only now, so this is where each is set against the one before. */
  close(): History {
    const steps = this.#steps;
    steps.forEach((step, at) => relate(step, steps[at - 1]));
    const first = steps.find(({ usage }) => promptTokens(usage) > 0);
    const prefixTokens = Math.min(first ? promptTokens(first.usage) : 0, MAX_PREFIX_TOKENS);
    return { isMain: this.isMain, prefixTokens, steps };
  }
}

function relate(step: Step, previous: Step | undefined): void {
  const { lifetime, longLivedTokens } = cacheAfter(step, previous);
  step.lifetime = lifetime;
  step.longLivedTokens = longLivedTokens;
  if (!previous) return;

  // Sizes are estimated from bytes. Together they cannot be more than the context really grew by.
  const growth = Math.max(0, promptTokens(step.usage) - promptTokens(previous.usage));
  const estimated = step.results.reduce((sum, { tokens }) => sum + tokens, 0);
  if (estimated <= growth) return;
  for (const result of step.results) result.tokens *= growth / estimated;
}
