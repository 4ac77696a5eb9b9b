import { estimateTokens, promptTokens } from '@claude-turbo/billing';
import type { Price, SentRequest } from '@claude-turbo/billing';
import type { ToolResult } from '@claude-turbo/heuristics';
import { INPUTS_CLEARED } from '../../agents/claude-code/lever-tools.ts';
import { skillCalledBy } from '../../agents/claude-code/skill-listing.ts';
import type {
  LostTurns,
  RecordedCall,
  RecordedRequest,
} from '../../agents/claude-code/transcripts/events.ts';
import type { RequestEvent } from '../../agents/claude-code/transcripts/events.ts';
import { textsIn } from '../../platform/json-values.ts';
import { sumOf } from '../../platform/sum-of.ts';
import { largestUsage } from '../../wire/anthropic/usage.ts';
import { BaselinePrompt, type AgentCache, type BaselineRequest } from './baseline.ts';
import { isLost } from './seen-text.ts';
import { fileOf } from './recorded-world.ts';

export interface SizedResult {
  callId: string;
  tool: string;
  turn: number;
  tokens: number;
  /** Of the call's input, where a clearing takes that out too. */
  inputTokens: number;
  /** For a Read. */
  file: string | undefined;
  skill: string | undefined;
}

/**
 * Both are missing for a request that has no price, or that is paid for in another file. `price` is
 * also missing for one from before the time asked about, which is learnt from and not counted.
 */
export interface StepPrices {
  price: Price | undefined;
  baselinePrice: Price | undefined;
}

/** One request, and what happened to the context since the one before. */
interface RecordedStep extends SentRequest, StepPrices {
  id: string;
  turn: number;
  lost: LostTurns[];
  results: SizedResult[];
  skillListings: string[];
  /** When the last of the calls that it made had its result. Infinity if one never had. */
  workEndedAt: number;
}

export type Step = RecordedStep & { baseline: BaselineRequest };

/** The shape of one agent's conversation. */
export interface History {
  isMain: boolean;
  /** The system prompt, the tool schemas and the first prompt. */
  prefixTokens: number;
  cache: AgentCache;
  steps: readonly Step[];
}

/** Notes one agent's events as a History. */
export class Timeline {
  readonly #steps: RecordedStep[] = [];
  #results: SizedResult[] = [];
  #lost: LostTurns[] = [];
  #skillListings: string[] = [];

  constructor(
    private readonly isMain: boolean,
    private readonly cache: AgentCache,
  ) {}

  addRequest({ request, turn, time }: RequestEvent, { price, baselinePrice }: StepPrices): void {
    const { id, model, usage } = request;
    const before = this.#steps.at(-1);
    // A call that got no result was given up, and by now the user has come back.
    if (before?.workEndedAt === Infinity) before.workEndedAt = 0;
    this.#steps.push({
      id,
      model,
      usage,
      turn,
      sentAt: time,
      endedAt: time,
      price,
      baselinePrice,
      lost: this.#lost.splice(0),
      results: this.#results.splice(0),
      skillListings: this.#skillListings.splice(0),
      workEndedAt: 0,
    });
  }

  raiseUsage({ id, usage }: RecordedRequest): void {
    const step = this.#steps.findLast((candidate) => candidate.id === id);
    if (step) step.usage = largestUsage(step.usage, usage);
  }

  addCall(): void {
    const step = this.#steps.at(-1);
    if (step) step.workEndedAt = Infinity;
  }

  addResult(call: RecordedCall, result: ToolResult, time: number): void {
    const { id: callId, tool, turn, input } = call;
    const step = this.#steps.at(-1);
    if (step) step.workEndedAt = time;
    const inputBytes = INPUTS_CLEARED.includes(tool) ? textsIn(input).join('').length : 0;
    this.#results.push({
      callId,
      tool,
      turn,
      tokens: estimateTokens(result.sentBytes, step?.model),
      inputTokens: estimateTokens(inputBytes, step?.model),
      file: tool === 'Read' ? fileOf(call) : undefined,
      skill: skillCalledBy(tool, input),
    });
  }

  addSkillListing(listing: string): void {
    this.#skillListings.push(listing);
  }

  lose(turns: LostTurns): void {
    this.#lost.push(turns);
    this.#results = this.#results.filter(({ turn }) => !isLost(turn, turns));
  }

  /** A request's counts are final only now, so this is where each is set against the one before. */
  close(): History {
    const { isMain, cache } = this;
    const prompt = new BaselinePrompt(cache);
    const steps = this.#steps.map((step, at) => {
      fitToGrowth(step, this.#steps[at - 1]);
      return Object.assign(step, { baseline: prompt.next(step) });
    });
    return { isMain, prefixTokens: prompt.prefixTokens, cache, steps };
  }
}

/** Sizes are estimated from bytes. Together they cannot be more than the context really grew by. */
function fitToGrowth({ usage, results }: RecordedStep, previous: RecordedStep | undefined): void {
  if (!previous) return;
  const growth = Math.max(0, promptTokens(usage) - promptTokens(previous.usage));
  const estimated = sumOf(results, ({ tokens, inputTokens }) => tokens + inputTokens);
  if (estimated <= growth) return;
  for (const result of results) {
    result.tokens *= growth / estimated;
    result.inputTokens *= growth / estimated;
  }
}
