import { cacheStateAt, noUsage, promptTokens, type CacheState } from '@claude-turbo/billing';
import { decisionOf } from '@claude-turbo/heuristics';
import { DAY_MS } from '../../platform/days.ts';
import type { LeverRun } from './lever-run.ts';
import type { Step } from './timeline.ts';

export interface PauseOutcome {
  /** What the clock says of the cache when the next request comes. */
  cache: CacheState;
  /** The next request finds a cache that only our refreshes have kept alive. */
  keptWarm: boolean;
}

/** Plays out the time between the run's current step and the next, with any refreshes. */
export function replayPause(
  run: LeverRun,
  next: Step | undefined,
  agent: { isMainAgent: boolean; paysByToken: boolean },
): PauseOutcome {
  const cache = run.meterState.last;
  if (!cache || cache.sentAt === 0) return { cache: 'warm', keptWarm: false };
  const { totals, keepWarmDailyUsd } = run.scenario;
  const dayOf = (time: number) => Math.floor(time / DAY_MS);
  const spentOn = (time: number) => totals.spentOnDay.get(dayOf(time)) ?? 0;
  const maySpend = (dollars: number, time: number) => spentOn(time) + dollars <= keepWarmDailyUsd;

  const refreshes: number[] = [];
  for (;;) {
    const { isMainAgent, paysByToken } = agent;
    const now = cache.endedAt;
    const pause = { isMainAgent, paysByToken, cache, now, maySpend, refreshes: refreshes.length };
    const refresh = decisionOf(run.ask({ kind: 'pause', ...pause }), 'refresh-cache');
    if (!refresh || refresh.at >= (next?.sentAt ?? Infinity)) break;

    const { rule, at } = refresh;
    const usage = { ...noUsage(), cacheRead: promptTokens(cache.usage), output: 1 };
    const request = { sentAt: at, endedAt: at, model: cache.model, usage };
    const net = run.meter({ kind: 'refresh', rule, ...request });
    totals.spentOnDay.set(dayOf(at), spentOn(at) - net);
    run.count(rule, 'fires');
    refreshes.push(refresh.threshold);
  }

  const state = cacheStateAt(cache, next?.sentAt ?? Infinity);
  const goesOn = next?.model === cache.model && next.lost.length === 0;
  if (refreshes.length > 0)
    run.ask({ kind: 'pause-ended', refreshes, cache: goesOn ? state : undefined });
  return { cache: state, keptWarm: goesOn && state === 'kept-warm' };
}
