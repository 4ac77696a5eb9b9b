import { SHARED_PREFIX_TOKENS, type CarryRates, type Price } from '@claude-turbo/billing';
import { refreshInterval, type PastAgent } from './past-agents.ts';

/** `work` is a tool, a subagent or a permission prompt. */
export type WaitingFor = 'work' | 'user';

/**
 * With no history, a wait that has lasted this long lasts twice as long with a chance of 2 to the
 * power of minus this. Work mostly ends soon, and a user who has left mostly stays away.
 */
const USUAL_DECAY: Record<WaitingFor, number> = { work: 1, user: 0.25 };
/** The usual chance counts for as much as this many of the user's own pauses. */
const USUAL_WEIGHT = 10;

export interface Wait {
  waitingFor: WaitingFor;
  /** The context that is in the cache. */
  tokens: number;
  /** The refreshes of this pause so far, and those of them that were made for the user's return. */
  refreshes: number;
  refreshesForUser: number;
}

/** Whether one more refresh pays, for one user, one model and one cache lifetime. */
export class RefreshPolicy {
  readonly interval: number;
  readonly #chances = new Map<string, number>();

  constructor(
    private readonly terms: {
      past: readonly PastAgent[];
      now: number;
      lifetime: number;
      /** What a token costs when it is written again, and when it is read. */
      rates: CarryRates;
      /** The start of the prompt stays in the cache through other users' requests. */
      sharesPrefix: boolean;
      maxForUser: number;
    },
  ) {
    this.interval = refreshInterval(terms.lifetime);
  }

  pays({ waitingFor, tokens, refreshes, refreshesForUser }: Wait): boolean {
    const { rates, maxForUser } = this.terms;
    if (waitingFor === 'user' && refreshesForUser >= maxForUser) return false;
    const refreshCost = tokens * rates.read;
    const missCost = this.costOfMiss(tokens);
    // However likely the return, a pause's refreshes never cost more than the miss would have.
    if ((refreshes + 1) * refreshCost >= missCost) return false;
    return this.#chanceOfReturn(waitingFor, refreshes + 1) * missCost > refreshCost;
  }

  costOfMiss(tokens: number): number {
    const { rates, sharesPrefix } = this.terms;
    const rewritten = Math.max(0, tokens - (sharesPrefix ? SHARED_PREFIX_TOKENS : 0));
    return rewritten * (rates.write - rates.read);
  }

  /** That the next request comes in the time that this refresh adds. */
  #chanceOfReturn(waitingFor: WaitingFor, refresh: number): number {
    const key = `${waitingFor} ${refresh}`;
    const known = this.#chances.get(key);
    if (known !== undefined) return known;

    const { past, now, lifetime } = this.terms;
    const at = refresh * this.interval;
    const [from, to] = [at - this.interval + lifetime, at + lifetime];
    const usual = (at / from) ** USUAL_DECAY[waitingFor] - (at / to) ** USUAL_DECAY[waitingFor];
    let [returns, waits] = [usual * USUAL_WEIGHT, USUAL_WEIGHT];
    for (const { isMain, pauses, lastAt } of past) {
      if (!isMain) continue;
      if (waitingFor === 'user' && now - lastAt > to) waits += 1;
      for (const { ms, workMs, tokens } of pauses) {
        if (ms <= at || workMs > at !== (waitingFor === 'work')) continue;
        waits += 1;
        if (ms > from && ms <= to && tokens > 0) returns += 1;
      }
    }
    this.#chances.set(key, returns / waits);
    return returns / waits;
  }
}

/** Dollars a token, for a cache that is written with the short lifetime or the long one. */
export const ratesOf = (price: Price, isLong: boolean): CarryRates => ({
  write: (isLong ? price.cacheWrite1h : price.cacheWrite5m) / 1e6,
  read: price.cacheRead / 1e6,
});
