import { RULE_IDS, type Heuristics, type Report, type RuleId } from '@claude-turbo/model-params';
import type { ClientEvent, Counters, LevelCount, UsageCounted } from '../event-log/events.ts';
import {
  evolveMarks,
  newestDates,
  NO_MARKS,
  streamKey,
  type Marks,
  type MarksByStream,
  type Stream,
} from './marks.ts';

type Day = Report['daily'][number];

const TOTALS = ['tokens_saved', 'tokens_returned', 'interceptions', 'invocations'] as const;
const RULE_COUNTERS = [
  { name: 'fires', totals: 'heuristic_totals', type: 'fires_counted' },
  { name: 'overrides', totals: 'heuristic_overrides', type: 'overrides_counted' },
] as const;

export function streamOf(report: Report): Stream {
  return { clientId: report.client_id, epoch: report.epoch ?? null };
}

/** The events for whatever these reports hold that has not been counted yet. */
export function decideReports(
  reports: readonly Report[],
  known: { marks: MarksByStream; heuristics: Heuristics; at: Date },
): ClientEvent[] {
  const marksByStream = new Map(known.marks);
  return reports.flatMap((report) => {
    const key = streamKey(streamOf(report));
    const marks = marksByStream.get(key) ?? NO_MARKS;
    const events = decideReport(report, marks, known.heuristics, known.at);
    marksByStream.set(key, events.reduce(evolveMarks, marks));
    return events;
  });
}

function decideReport(report: Report, marks: Marks, heuristics: Heuristics, at: Date) {
  const { clientId, epoch } = streamOf(report);
  const source = { epoch, platform: report.platform, client_version: report.version };
  const events: ClientEvent[] = [];

  const usage = newUsage(report, marks);
  if (hasAny(usage.marks) || hasAny(usage.days)) {
    const data = { ...source, ...usage, proxy_running: report.proxy_running };
    events.push({ type: 'usage_counted', at, clientId, data });
  }

  for (const { name, totals, type } of RULE_COUNTERS) {
    const rules = RULE_IDS.map((rule) => {
      const named = report.heuristic_levels?.[rule] ?? [];
      const levels = named.map((level) => ({ threshold: level.threshold, total: level[name] }));
      const reported = { total: report[totals][rule] ?? 0, levels };
      return newCounts(rule, reported, marks[type], heuristics[rule].threshold);
    });
    const raised = Object.fromEntries(rules.flatMap((rule) => Object.entries(rule.marks)));
    const counts = rules.flatMap((rule) => rule.counts);
    if (hasAny(raised))
      events.push({ type, at, clientId, data: { ...source, marks: raised, counts } });
  }
  return events;
}

/**
 * The rule's total says how much is new, and its levels only say where that goes. So a client that
 * starts or stops naming levels is still counted once.
 */
function newCounts(
  rule: RuleId,
  reported: { total: number; levels: { threshold: number; total: number }[] },
  marks: Counters,
  currentThreshold: number,
): { marks: Counters; counts: LevelCount[] } {
  const counters: Counters = { [rule]: reported.total };
  const counts: LevelCount[] = [];
  let unplaced = growthOver(marks, rule, reported.total);

  for (const { threshold, total } of reported.levels) {
    const name = `${rule}@${threshold}`;
    counters[name] = total;
    const count = Math.min(unplaced, growthOver(marks, name, total));
    if (count > 0) counts.push({ rule, threshold, count });
    unplaced -= count;
  }
  if (unplaced > 0) counts.push({ rule, threshold: currentThreshold, count: unplaced });
  return { marks: above(marks, counters), counts };
}

function newUsage(
  report: Report,
  marks: Marks,
): Pick<UsageCounted['data'], 'marks' | 'growth' | 'days'> {
  const counters: Counters = { days_active: report.days_active };
  for (const name of TOTALS) counters[name] = report[`total_${name}`] ?? 0;
  const raised = above(marks.usage_counted, counters);

  const growth: Counters = {};
  for (const [name, value] of Object.entries(raised)) {
    growth[name] = growthOver(marks.usage_counted, name, value);
  }
  return { marks: raised, growth, days: newDays(report.daily, marks.days) };
}

function newDays(daily: readonly Day[], marks: Marks['days']): Marks['days'] {
  const days: Marks['days'] = {};
  for (const day of daily) {
    const raised = above({ ...marks[day.date], ...days[day.date] }, countersOfDay(day));
    if (hasAny(raised)) days[day.date] = { ...days[day.date], ...raised };
  }
  // A day too old to have marks cannot be told from a repeat. The totals still include it.
  const kept = newestDates([...Object.keys(marks), ...Object.keys(days)]);
  return Object.fromEntries(Object.entries(days).filter(([date]) => kept.includes(date)));
}

function countersOfDay(day: Day): Counters {
  const counters: Counters = {};
  for (const name of TOTALS) counters[name] = Math.max(day[name] ?? 0, day[`total_${name}`] ?? 0);
  for (const { name, totals } of RULE_COUNTERS) {
    for (const rule of RULE_IDS) counters[`${name}.${rule}`] = day[totals]?.[rule] ?? 0;
  }
  return counters;
}

function growthOver(marks: Counters, name: string, value: number): number {
  return Math.max(0, value - (marks[name] ?? 0));
}

function above(marks: Counters, counters: Counters): Counters {
  const risen = Object.entries(counters).filter(
    ([name, value]) => growthOver(marks, name, value) > 0,
  );
  return Object.fromEntries(risen);
}

function hasAny(table: object): boolean {
  return Object.keys(table).length > 0;
}
