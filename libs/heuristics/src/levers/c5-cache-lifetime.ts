import type { Price } from '@claude-turbo/billing';
import type { Lever, LeverContext, LeverEvent } from '../engine/lever.ts';
import type { PastAgent, PastPause } from '../habits/past-agents.ts';
import { ratesOf, RefreshPolicy } from '../habits/refresh-policy.ts';

const DAY_MS = 86_400_000;

const sum = (amounts: number[]) => amounts.reduce((total, amount) => total + amount, 0);

type Start = Extract<LeverEvent, { kind: 'conversation-started' }>;

/**
 * Asks for the one-hour cache where this user's earlier conversations would clearly have cost less
 * with it. It makes every write dearer, and pays only through the pauses that it bridges.
 */
export const cacheLifetime: Lever = {
  id: 'C5_cache_lifetime',
  actsOn: 'settings',

  decide(event, context) {
    const { params, price } = context;
    if (event.kind !== 'conversation-started' || !params.enabled || !price) return [];
    // A subscription has the hour already.
    if (!event.paysByToken || event.hasOwnLifetime) return [];

    const past = context.past().filter(({ isMain }) => isMain);
    const short = billsOf(past, false, price, event, context);
    const long = billsOf(past, true, price, event, context);
    const gains = short.map((bill, at) => bill - (long[at] ?? bill));
    // The second bar is the sum's standard error, so one conversation alone never clears it.
    const bar = Math.max((sum(short) * params.threshold) / 100, Math.hypot(...gains));
    if (sum(gains) <= bar) return [];
    return [{ kind: 'lengthen-cache' }, { kind: 'fire', threshold: params.threshold }];
  },
};

/** What each of these conversations would have cost under one lifetime, with refreshes if C4 can make them. */
function billsOf(
  past: readonly PastAgent[],
  isLong: boolean,
  price: Price,
  { now, refreshDailyUsd, sharesPrefix }: Start,
  { heuristics, lifetimes }: LeverContext<undefined>,
): number[] {
  const { enabled, threshold: maxForUser } = heuristics.C4_keep_warm;
  const lifetime = isLong ? lifetimes.long : lifetimes.short;
  const rates = ratesOf(price, isLong);
  const policy = new RefreshPolicy({ past, now, lifetime, rates, sharesPrefix, maxForUser });
  const spentOnDay = new Map<number, number>();

  function costOfPause({ at, ms, workMs, tokens }: PastPause): number {
    const day = Math.floor(at / DAY_MS);
    const [spent, each] = [spentOnDay.get(day) ?? 0, tokens * rates.read];
    let [refreshes, refreshesForUser] = [0, 0];
    for (let due = policy.interval; enabled && due < ms; due += policy.interval) {
      const waitingFor = workMs > due ? 'work' : 'user';
      if (spent + (refreshes + 1) * each > refreshDailyUsd) break;
      if (!policy.pays({ waitingFor, tokens, refreshes, refreshesForUser })) break;
      refreshes += 1;
      if (waitingFor === 'user') refreshesForUser += 1;
    }
    spentOnDay.set(day, spent + refreshes * each);
    const isMiss = Number.isFinite(ms) && ms > refreshes * policy.interval + lifetime;
    return refreshes * each + (isMiss ? policy.costOfMiss(tokens) : 0);
  }

  return past.map(({ readTokens, writtenTokens, outputTokens, pauses, lastAt, lastTokens }) => {
    const last = { at: lastAt, ms: Infinity, workMs: 0, tokens: lastTokens };
    const work =
      readTokens * rates.read + writtenTokens * rates.write + (outputTokens * price.output) / 1e6;
    return work + sum([...pauses, last].map(costOfPause));
  });
}
