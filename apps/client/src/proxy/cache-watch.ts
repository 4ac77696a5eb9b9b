import { promptTokens, type Usage } from '@claude-turbo/billing';
import { RecentMap } from '../storage/recent-map.ts';

export interface Turn {
  sentAt: number;
  model: string;
  usage: Usage;
  /** The request carried an edit of ours for the first time. */
  edited: boolean;
}

const MINUTE_MS = 60_000;
/** The cache works in blocks, so a hit can fall a little short of what was written. */
const SLACK_TOKENS = 256;

/** Notices cache misses that follow an edit of ours. */
export class CacheWatch {
  private readonly last = new RecentMap<Turn & { lifetime: number }>(256);

  /**
   * The tokens that should have been read from the cache and were not. Our edits only append, and
   * should never cause that. But the cause of a miss cannot be seen from here, so one that comes
   * with an edit or right after it is put down to us, unless time, a change of model or a shorter
   * history explains it.
   */
  missedTokens(conversation: string, turn: Turn): number {
    const before = this.last.get(conversation);
    const { cacheWrite1h, cacheWrite5m, cacheRead } = turn.usage;
    let lifetime = before?.lifetime ?? 5 * MINUTE_MS;
    if (cacheWrite1h + cacheWrite5m > 0) lifetime = (cacheWrite5m > 0 ? 5 : 60) * MINUTE_MS;
    this.last.set(conversation, { ...turn, lifetime });

    if (!before || !(turn.edited || before.edited) || before.model !== turn.model) return 0;
    if (turn.sentAt - before.sentAt > before.lifetime) return 0;
    if (promptTokens(turn.usage) < promptTokens(before.usage)) return 0;
    const missed = promptTokens(before.usage) - before.usage.input - cacheRead;
    return missed > SLACK_TOKENS ? missed : 0;
  }
}
