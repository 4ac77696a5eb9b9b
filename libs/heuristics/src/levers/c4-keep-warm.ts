import { cachedTokens, carryRates, expiryOf, promptTokens } from '@claude-turbo/billing';
import type { Lever, LeverAction, LeverContext, LeverEvent } from '../engine/lever.ts';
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
  const { cache, now, refreshes } = pause;
  // A subscription's allowance is not ours to spend.
  if (!enabled || !price || !pause.isMainAgent || !pause.paysByToken) return [];
  // A timer is late after the machine has slept, and a refresh would then pay for a whole write.
  if (now >= expiryOf(cache) || cachedTokens(cache.usage) === 0) return [];

  const { lifetime } = cache;
  const rates = ratesOf(price, lifetime > lifetimes.short);
  const policy = new RefreshPolicy({ past: past(), now, lifetime, rates, maxForUser: threshold });
  const at = cache.sentAt + policy.interval;
  const waitingFor = pause.waitingFor(at);
  const tokens = promptTokens(cache.usage);
  const refreshesForUser = refreshes.filter((made) => made.waitingFor === 'user').length;
  if (!policy.pays({ waitingFor, tokens, refreshes: refreshes.length, refreshesForUser })) return [];

  const expectedUsd = tokens * carryRates(cache.usage, price).read;
  if (!pause.maySpend(expectedUsd, at)) return [];
  return [{ kind: 'refresh-cache', at, expectedUsd, threshold, waitingFor }];
}
