// What a recorded request would have found in a cache with another lifetime than the recorded one.
import { expiryOf, foundCold, missedTokens, SHARED_PREFIX_TOKENS } from './cache.ts';
import type { CachedRequest } from './cache.ts';
import { promptTokens } from './cost.ts';

export interface CacheLookup {
  /** How much of what the last request left in the cache is gone. */
  missedTokens: number;
  /** How much of its start the request reads all the same, since other conversations have cached it. */
  sharedTokens: number;
  /** Most of the old context is written again. */
  cold: boolean;
  /** Nothing of this conversation is in the cache: it has just begun, or a pause was too long. */
  isColdStart: boolean;
}

/**
 * A request hits if it starts by `expiry`, but a recorded miss that no pause explains stays a miss.
 * Where `expiry` is the recorded one, the recording stands.
 */
export function lookUp(
  previous: CachedRequest | undefined,
  request: CachedRequest,
  expiry: number,
): CacheLookup {
  const { usage, sentAt } = request;
  const sharedTokens = usage.cacheRead;
  if (!previous) return { missedTokens: Infinity, sharedTokens, cold: false, isColdStart: true };

  const cold = foundCold(previous.usage, usage);
  const hadExpired = previous.sentAt > 0 && sentAt > expiryOf(previous);
  const missed = missedTokens(previous.usage, usage);
  const recorded = { missedTokens: missed, sharedTokens, cold, isColdStart: hadExpired && cold };
  if (previous.sentAt === 0 || expiry === expiryOf(previous)) return recorded;

  if (sentAt > expiry) {
    if (hadExpired) return recorded;
    const shared = Math.min(sharedTokens, SHARED_PREFIX_TOKENS);
    return { missedTokens: Infinity, sharedTokens: shared, cold: true, isColdStart: true };
  }
  const goesOn =
    request.model === previous.model && promptTokens(usage) >= promptTokens(previous.usage);
  if (!hadExpired || !goesOn) return { ...recorded, isColdStart: false };
  return { missedTokens: 0, sharedTokens, cold: false, isColdStart: false };
}
