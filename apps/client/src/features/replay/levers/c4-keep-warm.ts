import { noUsage, requestCost, total } from '@claude-turbo/billing';
import { refreshDelay } from '@claude-turbo/heuristics';
import { DAY_MS } from '../../../platform/days.ts';
import { cachedTokens, SHORT_LIFETIME_MS, type Step } from '../timeline.ts';
import type { Lever, LeverSetting } from './lever.ts';

export function keepWarm(setting: LeverSetting): Lever {
  const { params, history, context, tally, account } = setting;
  // Transcripts do not show the credential. Claude Code keeps a subscriber's cache for an hour.
  const hasApiKey = history.steps.every(({ lifetimeMs }) => lifetimeMs === SHORT_LIFETIME_MS);
  if (!history.isMain || !hasApiKey) return {};
  const delay = refreshDelay(SHORT_LIFETIME_MS);

  /** Returns whether the day's cap left room for it. */
  function refresh({ price }: Step, time: number): boolean {
    if (!price) return false;
    const usage = { ...noUsage(), cacheRead: context.tokens, output: 1 };
    const dollars = total(requestCost(usage, price));
    const day = Math.floor(time / DAY_MS);
    const spent = (account.spentOnDay.get(day) ?? 0) + dollars;
    if (spent > setting.keepWarmDailyUsd) return false;
    account.spentOnDay.set(day, spent);
    context.dollars += dollars;
    return true;
  }

  return {
    idle(previous, next) {
      if (previous.time === 0 || cachedTokens(previous.usage) === 0) return false;
      const until = next?.time ?? Infinity;
      let refreshes = 0;
      let refreshedAt = previous.time;
      while (refreshes < params.threshold && refreshedAt + delay < until) {
        if (!refresh(previous, refreshedAt + delay)) break;
        refreshes += 1;
        refreshedAt += delay;
      }

      const inTime = refreshes > 0 && until - refreshedAt <= SHORT_LIFETIME_MS;
      const goesOn = next?.model === previous.model && next.lost.length === 0;
      const used = inTime && goesOn && next.afterIdle;
      tally.fires += refreshes;
      if (!used) tally.overrides += refreshes;
      return used;
    },
  };
}
