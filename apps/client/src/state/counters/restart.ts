import { newCounters, newPeriod, type Counters, type Period } from './counters.ts';

/**
 * A new epoch that holds only what was counted after `shared`, the counters that another machine
 * has too. Those move to `inherited`, so the user's own figures stay as they are.
 */
export function restartAfter(counters: Counters, shared: Counters): Counters {
  const days = counters.days
    .map((day) =>
      combine(
        day,
        shared.days.find(({ date }) => date === day.date),
        -1,
      ),
    )
    .filter((day) => day.invocations > 0 || day.usd?.bill);
  return {
    ...counters,
    epoch: newCounters().epoch,
    seq: 0,
    days_active: days.length,
    total: combine(counters.total, shared.total, -1),
    days,
    level_usd: combine(counters.level_usd, shared.level_usd, -1),
    inherited: combine(counters.inherited ?? newPeriod(), shared.total, 1),
  };
}

/** All that this folder has counted, also before it was copied. */
export function lifetimeTotal({ total, inherited }: Counters): Period {
  return combine(total, inherited, 1);
}

type Level = Period['rules'][string]['levels'][number];

/** Adds or subtracts every count in two values of one shape. Its only lists are those of levels. */
function combine<T>(a: T, b: Partial<T> | undefined, sign: 1 | -1): T {
  if (a === undefined) return (sign > 0 ? b : a) as T;
  if (b === undefined || typeof a === 'string') return a;
  if (typeof a === 'number') return Math.max(0, a + sign * Number(b)) as T;
  if (Array.isArray(a)) {
    const byThreshold = (levels: unknown) =>
      Object.fromEntries((levels as Level[]).map((level) => [level.threshold, level]));
    return Object.entries(combine(byThreshold(a), byThreshold(b), sign)).map(
      ([threshold, level]) => ({ ...level, threshold: Number(threshold) }),
    ) as T;
  }
  const keys = Object.keys({ ...a, ...(sign > 0 && b) }) as (keyof T)[];
  return Object.fromEntries(
    keys.map((key) => [key, combine<unknown>(a?.[key], b[key] ?? undefined, sign)]),
  ) as T;
}
