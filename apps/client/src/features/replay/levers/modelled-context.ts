import { promptTokens, requestCost, roundTripDollars, total } from '@claude-turbo/billing';
import type { Usage } from '@claude-turbo/billing';
import type { Cut } from '../fire.ts';
import { isLost } from '../seen-text.ts';
import { cachedTokens, SHORT_LIFETIME_MS } from '../timeline.ts';
import type { History, SizedResult, Step } from '../timeline.ts';

export type Cuts = ReadonlyMap<string, Cut>;

interface HeldResult {
  recorded: SizedResult;
  /** What the rules took out of it. */
  cutTokens: number;
  cleared: boolean;
}

/**
 * One agent's context and prompt cache as they would have been, and the bill for them. The
 * recording says how the context grew and where the cache failed. What each request reads and
 * writes is worked out from that.
 */
export class ModelledContext {
  dollars = 0;
  /** Oldest first. */
  results: HeldResult[] = [];
  /** What the cache holds of the request at hand. */
  readableTokens = 0;
  /** Tool schemas that are left out of the prefix. */
  deferredTokens = 0;
  /** Recorded tokens that an added compaction or a clearing has taken out. */
  #droppedTokens = 0;
  /** The last turn whose results that has touched. */
  #droppedThroughTurn = 0;
  #cutTokens = 0;
  #recordedTokens = 0;
  #cachedTokens: number | undefined;

  constructor(
    private readonly history: History,
    private readonly cuts: Cuts | undefined,
  ) {}

  get prefixTokens(): number {
    return Math.max(
      0,
      Math.min(this.history.prefixTokens, this.#recordedTokens) - this.deferredTokens,
    );
  }

  get tokens(): number {
    const removed = this.deferredTokens + this.#cutTokens + this.#droppedTokens;
    return Math.max(this.prefixTokens, this.#recordedTokens - removed);
  }

  /** Moves on to the next request. `keptWarm` makes a hit of a recorded miss. */
  advance(step: Step, keptWarm: boolean): void {
    const recorded = promptTokens(step.usage);
    // Whatever the recorded context lost is taken to be what we had dropped already.
    const shrunkBy = Math.max(0, this.#recordedTokens - recorded);
    this.#droppedTokens = Math.max(0, this.#droppedTokens - shrunkBy);
    this.#recordedTokens = recorded;

    for (const turns of step.lost) {
      this.results = this.results.filter((held) => !isLost(held.recorded.turn, turns));
      this.#cutTokens = this.results.reduce((sum, held) => sum + held.cutTokens, 0);
    }
    for (const result of step.results) this.#hold(result);
    this.readableTokens = this.#findInCache(step.usage.cacheRead, keptWarm ? 0 : step.missedTokens);
  }

  /** Bills the request, which leaves its context in the cache. */
  send(step: Step, outputTokens = step.usage.output): void {
    const usage = this.usageOf(step, outputTokens);
    if (step.price) this.dollars += total(requestCost(usage, step.price));
    this.#cachedTokens = cachedTokens(usage);
  }

  chargeRoundTrips(step: Step, count: number): void {
    if (step.price) this.dollars += count * roundTripDollars(this.usageOf(step, 0), step.price);
  }

  usageOf(step: Step, output: number): Usage {
    const { tokens } = this;
    const input = cachedTokens(step.usage) === 0 ? tokens : Math.min(step.usage.input, tokens);
    const cacheRead = Math.min(this.readableTokens, tokens - input);
    const written = tokens - input - cacheRead;
    const cacheWrite5m = step.lifetimeMs === SHORT_LIFETIME_MS ? written : 0;
    return { input, cacheWrite5m, cacheWrite1h: written - cacheWrite5m, cacheRead, output };
  }

  /** Leaves the prefix, which stays cached, and `summaryTokens` behind it. */
  compact(step: Step, summaryTokens: number): void {
    this.results = [];
    this.#cutTokens = 0;
    this.#droppedTokens =
      this.#recordedTokens - this.deferredTokens - this.prefixTokens - summaryTokens;
    this.#droppedThroughTurn = step.turn - 1;
    this.readableTokens = this.prefixTokens;
  }

  /** Takes `tokens` out of old results. The cache is lost from the first of them on. */
  clear(results: readonly HeldResult[], tokens: number): void {
    for (const held of results) {
      held.cleared = true;
      this.#droppedThroughTurn = Math.max(this.#droppedThroughTurn, held.recorded.turn);
    }
    this.#droppedTokens += tokens;
    this.readableTokens = Math.min(this.readableTokens, this.prefixTokens);
  }

  #hold(recorded: SizedResult): void {
    const cut = this.cuts?.get(recorded.callId);
    // A rule cannot point at text that a lever has taken out, and the result then stays whole.
    const stands = cut && cut.pointsAtTurn > this.#droppedThroughTurn;
    const cutTokens = stands ? cut.fire.netTokens : 0;
    this.#cutTokens += cutTokens;
    this.results.push({ recorded, cutTokens, cleared: false });
  }

  #findInCache(recordedRead: number, missedTokens: number): number {
    // Other conversations can have cached the start of this one.
    if (this.#cachedTokens === undefined) return Math.max(0, recordedRead - this.deferredTokens);
    const shared = Math.min(recordedRead, this.history.prefixTokens) - this.deferredTokens;
    return Math.max(0, shared, this.#cachedTokens - missedTokens);
  }
}
