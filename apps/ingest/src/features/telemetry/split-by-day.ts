import type { Report } from '@claude-turbo/model-params';

export type Day = Report['daily'][number];

const EARLIEST_DAY = '2020-01-01';

/** A report's days, newest first, without those that only a wrong clock could have written. */
export function plausibleDays(report: Report, tomorrow: string): Day[] {
  return report.daily
    .filter(({ date }) => date >= EARLIEST_DAY && date <= tomorrow)
    .sort((a, b) => (a.date > b.date ? -1 : 1));
}

/**
 * Splits a counter's growth by day. The growth happened last, so it is taken from the newest
 * days. That needs no memory of earlier daily counts, and always adds up to the growth.
 */
export function splitByDay(
  growth: number,
  days: readonly Day[],
  countOf: (day: Day) => number | undefined,
  fallbackDay: string,
): { day: string; count: number }[] {
  const parts = [];
  let left = growth;
  for (const day of days) {
    if (left === 0) break;
    const count = Math.min(left, countOf(day) ?? 0);
    if (count > 0) parts.push({ day: day.date, count });
    left -= count;
  }
  if (left > 0) parts.push({ day: fallbackDay, count: left });
  return parts;
}
