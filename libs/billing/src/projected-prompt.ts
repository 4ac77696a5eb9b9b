import type { CacheLookup } from './cache-lookup.ts';
import { cachedTokens, SHARED_PREFIX_TOKENS } from './cache.ts';
import type { CachedRequest } from './cache.ts';
import { promptTokens, type Usage } from './cost.ts';
import type { CacheWithoutUs } from './meter-events.ts';

/**
 * Works out the `usage` that a recorded conversation would have had with tokens taken out of it, or
 * with another cache lifetime. The recording says how the context grew and where the cache missed.
 */
export class ProjectedPrompt {
  /** Left out of the prefix. */
  deferredTokens = 0;
  /** Cut from the results that the context still holds. */
  cutTokens = 0;
  /** The tools are changed, or a base URL is set. */
  losesSharedPrefix = false;
  #compactedTokens = 0;
  #clearedTokens = 0;
  #recorded: CachedRequest | undefined;
  /** What the last request left in the cache, and what the request at hand finds there. */
  #cachedTokens: number | undefined;
  #readableTokens = 0;
  #withoutUs: CacheWithoutUs = { readTokens: 0, cold: false, lostSharedTokens: 0 };

  /** `recordedPrefix` is the size of the system prompt, the tool schemas and the first prompt. */
  constructor(
    private readonly recordedPrefix: number,
    private readonly writes: { lifetime: number; areLong: boolean },
  ) {}

  get recordedTokens(): number {
    return this.#recorded ? promptTokens(this.#recorded.usage) : 0;
  }

  get prefixTokens(): number {
    return Math.max(0, Math.min(this.recordedPrefix, this.recordedTokens) - this.deferredTokens);
  }

  get clearedTokens(): number {
    return this.#clearedTokens;
  }

  get tokens(): number {
    const removed =
      this.deferredTokens + this.cutTokens + this.#compactedTokens + this.#clearedTokens;
    return Math.max(this.prefixTokens, this.recordedTokens - removed);
  }

  /** Moves on to the next recorded request, given what it finds in the cache without us and with us. */
  advance(recorded: CachedRequest, withoutUs: CacheLookup, withUs = withoutUs): void {
    const { usage } = recorded;
    // Whatever the recorded context lost is taken to be what we had taken out already.
    const shrunkBy = Math.max(0, this.recordedTokens - promptTokens(usage));
    const beyondCompacted = Math.max(0, shrunkBy - this.#compactedTokens);
    this.#compactedTokens -= shrunkBy - beyondCompacted;
    this.#clearedTokens = Math.max(0, this.#clearedTokens - beyondCompacted);
    this.#recorded = recorded;

    const readTokens = this.#findInCache(withoutUs);
    const readable = Math.max(readTokens, this.#findInCache(withUs));
    const isLost = this.losesSharedPrefix && withUs.isColdStart && withoutUs.isColdStart;
    const shared = Math.max(0, SHARED_PREFIX_TOKENS - this.deferredTokens);
    const lostSharedTokens = isLost ? Math.min(readTokens, shared) : 0;
    this.#withoutUs = { readTokens, cold: withoutUs.cold, lostSharedTokens };
    this.#readableTokens = readable - lostSharedTokens;
  }

  /** The request at hand as it would have been billed. It leaves its context in the cache. */
  send(output?: number): { usage: Usage; withoutUs: CacheWithoutUs } {
    if (!this.#recorded) throw new Error('There is no request to send before the first advance.');
    const { usage: recorded, lifetime } = this.#recorded;
    const { tokens } = this;
    const input = cachedTokens(recorded) === 0 ? tokens : Math.min(recorded.input, tokens);
    const cacheable = tokens - input;
    const cacheRead = Math.min(this.#readableTokens, cacheable);
    const written = cacheable - cacheRead;
    const cacheWrite1h = written * this.#longLivedShare(recorded, lifetime);
    this.#cachedTokens = cacheable;
    return {
      usage: {
        ...recorded,
        input,
        cacheWrite5m: written - cacheWrite1h,
        cacheWrite1h,
        cacheRead,
        output: output ?? recorded.output,
      },
      withoutUs: {
        ...this.#withoutUs,
        readTokens: Math.min(this.#withoutUs.readTokens, cacheable),
      },
    };
  }

  /** Leaves the prefix, which stays cached, and `summaryTokens` behind it. */
  compact(summaryTokens: number): void {
    const { prefixTokens } = this;
    this.cutTokens = 0;
    this.#clearedTokens = 0;
    this.#compactedTokens =
      this.recordedTokens - this.deferredTokens - prefixTokens - summaryTokens;
    this.#readableTokens = prefixTokens;
    this.#withoutUs = { ...this.#withoutUs, readTokens: prefixTokens, lostSharedTokens: 0 };
  }

  /** Takes `tokens` out of old results. The cache is lost from the first of them on. */
  clear(tokens: number): void {
    const { prefixTokens } = this;
    const { readTokens } = this.#withoutUs;
    this.#clearedTokens += tokens;
    this.#readableTokens = Math.min(this.#readableTokens, prefixTokens);
    this.#withoutUs.readTokens = Math.max(Math.min(readTokens, prefixTokens), readTokens - tokens);
  }

  #findInCache({ missedTokens, sharedTokens }: CacheLookup): number {
    // A first request that carries on an earlier conversation can find more than the prefix.
    if (this.#cachedTokens === undefined) return Math.max(0, sharedTokens - this.deferredTokens);
    const shared = Math.min(sharedTokens, this.recordedPrefix) - this.deferredTokens;
    return Math.max(0, shared, this.#cachedTokens - missedTokens);
  }

  /** A recording with the same lifetime shows how it mixed the two kinds of write. */
  #longLivedShare({ cacheWrite1h, cacheWrite5m }: Usage, recordedLifetime: number): number {
    const written = cacheWrite1h + cacheWrite5m;
    const { lifetime, areLong } = this.writes;
    return written > 0 && lifetime === recordedLifetime ? cacheWrite1h / written : Number(areLong);
  }
}
