import { cacheStateAt, noUsage, promptTokens, type CacheState } from '@claude-turbo/billing';
import { decisionOf, refreshInterval, type Refresh } from '@claude-turbo/heuristics';
import { DAY_MS } from '../../platform/days.ts';
import type { LeverRun } from './lever-run.ts';
import type { Step } from './timeline.ts';

/**
 * Plays out the time between the run's current step and the next, with any refreshes. Returns what
 * the clock says of the cache when the next request comes.
 */
export function replayPause(
  run: LeverRun,
  next: Step | undefined,
  sharesPrefix: boolean,
): CacheState {
  const cache = run.meterState.last;
  if (!cache || cache.sentAt === 0) return 'warm';
  const nextAt = next?.sentAt ?? Infinity;
  if (nextAt <= cache.sentAt + refreshInterval(cache.lifetime)) return 'warm';

  const { totals, keepWarmDailyUsd, baseline } = run.scenario;
  const dayOf = (time: number) => Math.floor(time / DAY_MS);
  const spentOn = (time: number) => totals.spentOnDay.get(dayOf(time)) ?? 0;
  const refreshes: Refresh[] = [];
  const pause = {
    kind: 'pause',
    isMainAgent: run.isMain,
    paysByToken: baseline.login === 'key',
    sharesPrefix,
    cache,
    refreshes,
    waitingFor: (time: number) => (time < run.step.workEndedAt ? 'work' : 'user'),
    maySpend: (dollars: number, time: number) => spentOn(time) + dollars <= keepWarmDailyUsd,
  } as const;

  for (;;) {
    const refresh = decisionOf(run.ask({ ...pause, now: cache.sentAt }), 'refresh-cache');
    if (!refresh || refresh.at >= nextAt) break;
    const { rule, at } = refresh;
    const usage = { ...noUsage(), cacheRead: promptTokens(cache.usage) };
    const request = { sentAt: at, endedAt: at, model: cache.model, usage };
    const net = run.meter({ kind: 'refresh', rule, ...request });
    // The file that pays for a copied request has paid for the refreshes after it too.
    if (run.step.baselinePrice) totals.spentOnDay.set(dayOf(at), spentOn(at) - net);
    run.count(rule, 'fires');
    refreshes.push(refresh);
  }

  const state = cacheStateAt(cache, nextAt);
  const goesOn = next?.model === cache.model && next.lost.length === 0;
  if (refreshes.length > 0)
    run.ask({ kind: 'pause-ended', refreshes, cache: goesOn ? state : undefined });
  return state;
}
