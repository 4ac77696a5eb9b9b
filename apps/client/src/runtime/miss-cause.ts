import { cachedTokens, expiryOf, type MeteredRequest } from '@claude-turbo/billing';
import type { AgentMeter, RequestSetup } from '../state/sessions/session.ts';

/** A smaller miss touches only the newest messages, or costs a few cents at most. */
const LARGE_MISS_TOKENS = 10_000;

const changed = <T>(before: T | undefined, now: T | undefined) =>
  before !== undefined && now !== undefined && before !== now;

/**
 * The old context that a request wrote to the cache again, if that was much, and why. Where several
 * causes apply, it names the one that would have lost the cache whatever else the user had done.
 */
export function largeMissOf(
  { last, setup: before, compacted }: AgentMeter,
  { usage, model, sentAt }: MeteredRequest,
  setup: RequestSetup,
): { cause: string; tokens: number } | undefined {
  const couldRead = compacted ? Infinity : last ? cachedTokens(last.usage) : 0;
  const tokens = Math.min(couldRead, cachedTokens(usage)) - usage.cacheRead;
  if (tokens < LARGE_MISS_TOKENS) return undefined;
  if (compacted || !last) return { cause: 'compaction', tokens };

  const causes = {
    pause: sentAt > expiryOf(last),
    model: model !== last.model,
    upgrade: changed(before?.version, setup.version),
    fast_mode: usage.fast !== last.usage.fast,
    // A one-hour request does not read what was written for five minutes.
    cache_lifetime: usage.cacheWrite1h > 0 && last.longLivedTokens === 0,
    effort: changed(before?.effort, setup.effort),
  };
  const [cause = 'unknown'] = Object.entries(causes).find(([, applies]) => applies) ?? [];
  return { cause, tokens };
}
