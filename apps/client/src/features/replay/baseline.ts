import {
  API_LIFETIMES,
  cacheAfter,
  carryRates,
  lookUp,
  ProjectedPrompt,
} from '@claude-turbo/billing';
import { promptTokens, requestCost, roundTripDollars, total } from '@claude-turbo/billing';
import { ROUND_TRIPS_AFTER_COMPACTION, SUMMARY_TOKENS } from '@claude-turbo/billing';
import type {
  CachedRequest,
  CacheLookup,
  Lifetimes,
  Price,
  SentRequest,
  Usage,
} from '@claude-turbo/billing';
import { compactionPoint, LARGEST_OWN_WINDOW } from '../../agents/claude-code/compaction.ts';
import { TOKENS_AFTER_COMPACTION } from '../../agents/claude-code/compaction.ts';
import { usualLifetime, type CacheTtl, type Login } from '../../agents/claude-code/login.ts';

/** A first request larger than this carries on an earlier conversation, and is not all prefix. */
const MAX_PREFIX_TOKENS = 60_000;

/** What every saving is set against: the same work in today's Claude Code, without us. */
export interface Baseline {
  login: Login;
  /** Every request is priced as this model's. Without it, each keeps its own. */
  model?: string;
  /** The cache lifetime that the user has set, in place of the login's. */
  ownTtl?: CacheTtl;
  /** Its requests go straight to Anthropic, and so read the shared prefix. */
  isDirect?: boolean;
  /** Of a gateway whose cache differs from the API's. */
  lifetimes?: Lifetimes;
}

/** One recorded request, and what it becomes in the baseline. */
export interface BaselineRequest {
  recorded: CachedRequest;
  lookup: CacheLookup;
  usage: Usage;
  /** Claude Code's own window was full, and this request for a summary came first. */
  summary: Usage | undefined;
}

/** The cache of one agent in the baseline. */
export function cacheIn({ login, ownTtl, lifetimes = API_LIFETIMES }: Baseline, isMain: boolean) {
  const lifetime = isMain ? usualLifetime(login, ownTtl, lifetimes) : lifetimes.short;
  return { lifetime, lifetimes, areLong: lifetime > lifetimes.short };
}

export type AgentCache = ReturnType<typeof cacheIn>;

/** What a compaction adds to the cost of the request that it comes before. */
export function dollarsOfCompaction({ usage, summary }: BaselineRequest, price: Price): number {
  if (!summary) return 0;
  const withoutIt = total(requestCost({ ...summary, output: usage.output }, price));
  const withIt = total(requestCost(summary, price)) + total(requestCost(usage, price));
  return withIt - withoutIt + ROUND_TRIPS_AFTER_COMPACTION * roundTripDollars(usage, price);
}

export function dollarsInBaseline(request: BaselineRequest, price: Price): number {
  const { usage, summary = usage } = request;
  const plain = total(requestCost({ ...summary, output: usage.output }, price));
  return plain + dollarsOfCompaction(request, price);
}

export function dollarsOfIdleMiss({ lookup, usage }: BaselineRequest, price: Price): number {
  if (!lookup.isColdStart || !lookup.cold) return 0;
  const { write, read } = carryRates(usage, price);
  return (usage.cacheWrite5m + usage.cacheWrite1h) * (write - read);
}

/** Takes one agent's recorded requests in their order, and gives each as the baseline has it. */
export class BaselinePrompt {
  /** The system prompt, the tool schemas and the first prompt. */
  prefixTokens = 0;
  #prompt: ProjectedPrompt | undefined;
  #previous: CachedRequest | undefined;

  constructor(private readonly cache: AgentCache) {}

  next(request: SentRequest): BaselineRequest {
    const previous = this.#previous;
    const recorded = (this.#previous = cacheAfter(request, previous, this.cache.lifetimes));
    if (!this.#prompt || this.prefixTokens === 0) {
      this.prefixTokens = Math.min(promptTokens(request.usage), MAX_PREFIX_TOKENS);
      this.#prompt = new ProjectedPrompt(this.prefixTokens, this.cache);
    }
    const prompt = this.#prompt;
    const lookup = lookUp(previous, recorded, (previous?.sentAt ?? 0) + this.cache.lifetime);
    prompt.advance(recorded, lookup);

    const isFull = prompt.tokens >= compactionPoint(LARGEST_OWN_WINDOW);
    const summary = isFull ? prompt.send(SUMMARY_TOKENS).usage : undefined;
    if (isFull) prompt.compact(TOKENS_AFTER_COMPACTION);
    return { recorded, lookup, usage: prompt.send().usage, summary };
  }
}
