import { cacheStateAt, foundCold, isMissExplained, missedTokens } from './cache.ts';
import { carryRates, promptTokens, requestCost, total, type CarryRates } from './cost.ts';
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
export function savingsOf(state: MeterState, request: MeteredRequest, price: Price): Metered {
  const { usage, deferred, cleared } = request;
  const { last, compaction } = state;
  const rates = carryRates(usage, price);
  const withoutUs = request.withoutUs ?? inferCacheWithoutUs(state, request);
  const metered = cacheEffect(last, request, withoutUs, rates);

  // Without us, no summary would have been asked for.
  if (compaction && !compaction.ended) {
    credit(metered, compaction.rule, -total(requestCost(usage, price)));
    return metered;
  }

  const correction = correctionOf(state, request.model);
  const cold = compaction ? Boolean(compaction.missedTokens) : withoutUs.cold;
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
const correctionOf = ({ density }: MeterState, model: string) =>
  density ? density * bytesPerToken(model) : 1;

function isHeld({ holds, sentAt }: MeteredRequest, { call, since }: Saving) {
  return holds ? call === '' || holds(call) : since <= sentAt;
}

function inferCacheWithoutUs({ last, compaction }: MeterState, request: MeteredRequest) {
  const { usage } = request;
  if (!last) return { readTokens: usage.cacheRead, cold: false };
  const missed = missedTokens(last.usage, usage);
  const cold = foundCold(last.usage, usage);
  if (!cold && cacheStateAt(last, request.sentAt) === 'kept-warm') {
    return { readTokens: 0, cold: true };
  }
  const followsOurChange = (request.blame ?? last.blame) !== undefined;
  if (followsOurChange && !compaction && !isMissExplained(last, request)) {
    return { readTokens: usage.cacheRead + missed, cold: false };
  }
  return { readTokens: usage.cacheRead, cold };
}

/** What we gained by keeping the cache warm, or lost by making it miss. */
function cacheEffect(
  last: LastRequest | undefined,
  request: MeteredRequest,
  withoutUs: CacheWithoutUs,
  rates: CarryRates,
): Metered {
  const gainedTokens = request.usage.cacheRead - withoutUs.readTokens;
  const rule = gainedTokens > 0 ? last?.refreshedBy : (request.blame ?? last?.blame);
  if (gainedTokens === 0 || rule === undefined) return { saved: {} };
  const dollars = gainedTokens * (rates.write - rates.read);
  const miss = gainedTokens < 0 ? { tokens: -gainedTokens, dollars: -dollars } : undefined;
  return { saved: { [rule]: dollars }, miss };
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
