import { cachedTokens, carryRates, expiryOf, promptTokens } from '@claude-turbo/billing';
import type { Lever, LeverAction, LeverContext, LeverEvent } from '../engine/lever.ts';

const LONGEST_MARGIN_MS = 30_000;

/** Refreshes a paused conversation's cache just before it expires. */
export const keepWarm: Lever = {
  id: 'C4_keep_warm',
  actsOn: 'requests',

  decide(event, context) {
    if (event.kind === 'pause') return nextRefresh(event, context);
    if (event.kind !== 'pause-ended') return [];
    const wereNeeded = event.cache === 'kept-warm';
    return wereNeeded ? [] : event.refreshes.map((threshold) => ({ kind: 'override', threshold }));
  },
};

function nextRefresh(
  pause: Extract<LeverEvent, { kind: 'pause' }>,
  { params: { enabled, threshold }, price }: LeverContext<undefined>,
): LeverAction[] {
  const { cache } = pause;
  // A subscription's allowance is not ours to spend.
  if (!enabled || !price || !pause.isMainAgent || !pause.paysByToken) return [];
  if (pause.refreshes >= threshold || cachedTokens(cache.usage) === 0) return [];
  // A timer is late after the machine has slept, and a refresh would then pay for a whole write.
  if (pause.now >= expiryOf(cache)) return [];

  // Late, but early enough to arrive in time.
  const at = expiryOf(cache) - Math.min(LONGEST_MARGIN_MS, cache.lifetime / 3);
  const expectedUsd = promptTokens(cache.usage) * carryRates(cache.usage, price).read;
  if (!pause.maySpend(expectedUsd, at)) return [];
  return [{ kind: 'refresh-cache', at, expectedUsd, threshold }];
}
