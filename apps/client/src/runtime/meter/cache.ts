import { promptTokens, type Usage } from '@claude-turbo/billing';
import type { LastRequest } from './state.ts';

const MINUTE_MS = 60_000;
/** The cache works in blocks, so a hit can fall a little short of what was written. */
const SLACK_TOKENS = 256;

/** A request that wrote nothing has refreshed what an earlier one wrote. */
export function lifetimeOf(usage: Usage, earlier = 5 * MINUTE_MS): number {
  if (usage.cacheWrite5m > 0) return 5 * MINUTE_MS;
  return usage.cacheWrite1h > 0 ? 60 * MINUTE_MS : earlier;
}

/** How much of what the last request left in the cache this one did not get from it. */
export function unreadTokens(last: LastRequest, usage: Usage): number {
  const unread = promptTokens(last.usage) - last.usage.input - usage.cacheRead;
  return unread > SLACK_TOKENS ? unread : 0;
}

/** Whether time, a change of model or a shorter history accounts for a miss. */
export function isMissExplained(
  last: LastRequest,
  now: { sentAt: number; model: string; usage: Usage },
) {
  const shorter = promptTokens(now.usage) < promptTokens(last.usage);
  return shorter || now.model !== last.model || now.sentAt - last.sentAt > last.lifetime;
}
