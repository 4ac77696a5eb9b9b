import { cachedTokens, carryRates, expiryOf, promptTokens } from '@claude-turbo/billing';
import type { Lever, LeverAction, LeverContext, LeverEvent } from '../engine/lever.ts';
import { refreshInterval } from '../habits/past-agents.ts';
import { RefreshPolicy, ratesOf } from '../habits/refresh-policy.ts';

/** Refreshes a paused conversation's cache just before it expires, for as long as that should pay. */
export const keepWarm: Lever = {
  id: 'C4_keep_warm',
  actsOn: 'requests',

  decide(event, context) {
    if (event.kind === 'pause') return nextRefresh(event, context);
    if (event.kind !== 'pause-ended' || event.cache === 'kept-warm') return [];
    return event.refreshes.map(({ threshold }) => ({ kind: 'override', threshold }));
  },
};

function nextRefresh(
  pause: Extract<LeverEvent, { kind: 'pause' }>,
  { params: { enabled, threshold }, price, past, lifetimes }: LeverContext<undefined>,
): LeverAction[] {
  const { cache, now, refreshes, sharesPrefix } = pause;
  // A subscription's allowance is not ours to spend.
  if (!enabled || !price || !pause.isMainAgent || !pause.paysByToken) return [];
  const { lifetime } = cache;
  const at = cache.sentAt + refreshInterval(lifetime);
  // A timer is late after the machine has slept. A refresh that arrives too late pays for a whole write.
  const latest = expiryOf(cache) - (expiryOf(cache) - at) / 4;
  if (now > latest || cachedTokens(cache.usage) === 0) return [];

  const rates = ratesOf(price, lifetime > lifetimes.short);
  const terms = { past: past(), now, lifetime, rates, sharesPrefix, maxForUser: threshold };
  const policy = new RefreshPolicy(terms);
  const waitingFor = pause.waitingFor(at);
  const tokens = promptTokens(cache.usage);
  const refreshesForUser = refreshes.filter((made) => made.waitingFor === 'user').length;
  if (!policy.pays({ waitingFor, tokens, refreshes: refreshes.length, refreshesForUser }))
    return [];

  const expectedUsd = tokens * carryRates(cache.usage, price).read;
  if (!pause.maySpend(expectedUsd, at)) return [];
  return [{ kind: 'refresh-cache', at, expectedUsd, threshold, waitingFor }];
}
