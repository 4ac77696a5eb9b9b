import { API_LIFETIMES, foundCold, isMissExplained, missedTokens } from './cache.ts';
import {
  carryRates,
  promptTokens,
  requestCost,
  total,
  type CarryRates,
  type Usage,
} from './cost.ts';
import type { CacheWithoutUs, MeteredRequest } from './meter-events.ts';
import type { Compaction, LastRequest, MeterState } from './meter-state.ts';
import type { Price } from './prices.ts';
import { newSaving, type Saving } from './saving.ts';
import { bytesPerToken } from './tokens.ts';

/** Dollars by rule. A cost is negative. */
export type DollarsByRule = Record<string, number>;

export interface Metered {
  saved: DollarsByRule;
  /** A cache miss of our making. Its dollars are part of `saved`. */
  miss?: { tokens: number; dollars: number };
}

function credit({ saved }: Metered, rule: string, dollars: number): void {
  if (dollars !== 0) saved[rule] = (saved[rule] ?? 0) + dollars;
}

/**
 * What one request would have cost without us, less what it did cost. A token that we kept out is
 * worth a cache write in the first request that would have held it, and then a cache read in each
 * later one, or another write where the cache was cold.
 */
export function savingsOf(
  state: MeterState,
  request: MeteredRequest,
  price: Price,
  lifetimes = API_LIFETIMES,
): Metered {
  const { usage, deferred, cleared } = request;
  const { last, compaction, longLifetimeBy } = state;
  const usageWithoutUs = longLifetimeBy === undefined ? usage : asShortLived(usage);
  const rates = carryRates(usageWithoutUs, price);
  const keptBy = last && keeperOf(last, request.sentAt, longLifetimeBy, lifetimes.short);
  const withoutUs = request.withoutUs ?? inferCacheWithoutUs(state, request, keptBy);
  const metered = cacheEffect(last, request, withoutUs, { rates, keptBy });

  // Without us, no summary would have been asked for.
  if (compaction && !compaction.ended) {
    credit(metered, compaction.rule, -total(requestCost(usage, price)));
    compaction.wasCold = withoutUs.cold;
    return metered;
  }
  if (longLifetimeBy !== undefined) {
    const premium = total(requestCost(usage, price)) - total(requestCost(usageWithoutUs, price));
    credit(metered, longLifetimeBy, -premium);
  }

  const correction = correctionOf(state, request.model);
  const cold = compaction ? compaction.wasCold === true : withoutUs.cold;
  const oldRate = cold ? rates.write : rates.read;
  if (deferred) {
    const prefixIsWarm = withoutUs.readTokens > 0 || (compaction !== undefined && !cold);
    const rate = prefixIsWarm ? rates.read : rates.write;
    credit(metered, deferred.rule, deferred.tokens * correction * rate);
  }
  if (cleared) credit(metered, cleared.rule, cleared.tokens * oldRate);

  for (const saving of state.savings) {
    if (!isHeld(request, saving)) continue;
    if (!saving.written) {
      saving.tokens *= correction;
      saving.noticeTokens *= correction;
    }
    const rate = saving.written ? oldRate : rates.write;
    saving.written = true;
    saving.dollarsPerToken += rate;
    credit(metered, saving.rule, saving.tokens * rate);
  }
  if (compaction && last) {
    const newTokens = (request.newTokens ?? 0) * correction;
    const dollars = gainOfCompaction({ compaction, last, request, newTokens }, rates, oldRate);
    credit(metered, compaction.rule, dollars);
  }
  return metered;
}

/** The tokens by which the first request after our compaction is smaller than it would have been. */
export function savingOfCompaction(state: MeterState, request: MeteredRequest) {
  const { compaction, last } = state;
  if (!compaction?.ended || !last) return undefined;
  const correction = correctionOf(state, request.model);
  // The compaction would have removed the cleared results too, so they become part of its saving.
  const withoutIt =
    promptTokens(last.usage) + (last.cleared?.tokens ?? 0) + (request.newTokens ?? 0) * correction;
  const tokens = withoutIt - promptTokens(request.usage);
  return newSaving({ rule: compaction.rule, tokens, written: true });
}

/** What a number of tokens that was estimated from bytes must be multiplied by in this conversation. */
const correctionOf = ({ density }: Pick<MeterState, 'density'>, model: string) =>
  density ? density * bytesPerToken(model) : 1;

function isHeld({ holds, sentAt }: MeteredRequest, { call, since }: Saving) {
  return holds ? call === '' || holds(call) : since <= sentAt;
}

export const asShortLived = (usage: Usage): Usage => ({
  ...usage,
  cacheWrite5m: usage.cacheWrite5m + usage.cacheWrite1h,
  cacheWrite1h: 0,
});

/** The rule without which the cache would have expired before a request at this time. */
export function keeperOf(
  last: LastRequest,
  sentAt: number,
  longLifetimeBy: string | undefined,
  shortLifetime: number,
): string | undefined {
  const expiry = last.coldWithoutUs ?? last.sentAt + last.lifetime;
  if (sentAt > expiry) return last.refreshedBy;
  return sentAt > expiry - last.lifetime + shortLifetime ? longLifetimeBy : undefined;
}

function inferCacheWithoutUs(
  { last, compaction, ...state }: MeterState,
  request: MeteredRequest,
  keptBy: string | undefined,
): CacheWithoutUs {
  const { usage, sharedPrefix, model } = request;
  const shared = (sharedPrefix?.tokens ?? 0) * correctionOf(state, model);
  const cold = last !== undefined && foundCold(last.usage, usage);
  if (keptBy !== undefined && !cold) {
    return { readTokens: Math.min(shared, usage.cacheRead), cold: true, lostSharedTokens: 0 };
  }
  const isLost = sharedPrefix?.lostBy !== undefined && usage.cacheRead < shared / 2;
  const lostSharedTokens = isLost ? shared - usage.cacheRead : 0;
  const followsOurChange = (request.blame ?? last?.blame) !== undefined;
  if (last && followsOurChange && !compaction && !isMissExplained(last, request)) {
    const readTokens = usage.cacheRead + missedTokens(last.usage, usage);
    return { readTokens, cold: false, lostSharedTokens: 0 };
  }
  return { readTokens: usage.cacheRead + lostSharedTokens, cold, lostSharedTokens };
}

/** What we gained by keeping the cache warm, or lost by making it miss. */
function cacheEffect(
  last: LastRequest | undefined,
  request: MeteredRequest,
  { readTokens, lostSharedTokens }: CacheWithoutUs,
  { rates, keptBy }: { rates: CarryRates; keptBy: string | undefined },
): Metered {
  const metered: Metered = { saved: {} };
  const perToken = rates.write - rates.read;
  const lostBy = request.sharedPrefix?.lostBy;
  if (lostBy !== undefined) credit(metered, lostBy, -lostSharedTokens * perToken);

  const gainedTokens = request.usage.cacheRead + lostSharedTokens - readTokens;
  const rule = gainedTokens > 0 ? keptBy : (request.blame ?? last?.blame);
  // Less than a token is left over from rounding.
  if (Math.abs(gainedTokens) < 1 || rule === undefined) return metered;
  const dollars = gainedTokens * perToken;
  credit(metered, rule, dollars);
  if (gainedTokens < 0) metered.miss = { tokens: -gainedTokens, dollars: -dollars };
  return metered;
}

interface FirstAfterCompaction {
  compaction: Compaction;
  last: LastRequest;
  request: MeteredRequest;
  newTokens: number;
}

/** The first request after our compaction, set against one that had gone on with the old context. */
function gainOfCompaction(
  { compaction, last, request: { usage }, newTokens }: FirstAfterCompaction,
  rates: CarryRates,
  oldRate: number,
): number {
  const priced = (tokens: number, readTokens: number) =>
    readTokens * rates.read + (tokens - readTokens) * rates.write;
  const oldTokens = promptTokens(last.usage);
  const withoutIt =
    priced(oldTokens + newTokens, oldTokens - (compaction.missedTokens ?? 0)) +
    (last.cleared?.tokens ?? 0) * oldRate;
  return withoutIt - priced(promptTokens(usage), usage.cacheRead);
}
