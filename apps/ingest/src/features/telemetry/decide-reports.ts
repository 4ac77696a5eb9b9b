import {
  CATALOGUE,
  isInCohort,
  RULE_IDS,
  type Report,
  type RuleId,
} from '@claude-turbo/model-params';
import {
  streamKey,
  UNDATED,
  USAGE,
  type Counters,
  type Stream,
  type StreamId,
} from '../../event-log/carried-state.ts';
import { DAY_MS, dayOf, type ClientEvent, type LevelCount } from '../../event-log/events.ts';
import { windowOf, type FleetState } from '../../projections/fleet-state.ts';
import { evolveStreams, newStream, NO_EPOCH, type Streams } from '../../projections/stream.ts';
import { plausibleDays, splitByDay, type Day } from './split-by-day.ts';

const RULE_COUNTERS = [
  { name: 'fires', totals: 'heuristic_totals', type: 'fires_counted' },
  { name: 'overrides', totals: 'heuristic_overrides', type: 'overrides_counted' },
] as const;

export interface StoredState {
  /** `decideReports` updates these in place, so that a batch can hold a stream's report twice. */
  streams: Streams;
  /** The keys of streams that were counted once, and whose marks have since been deleted. */
  forgotten: ReadonlySet<string>;
  state: FleetState;
}

interface ReportContext {
  report: Report;
  days: Day[];
  marks: Stream['marks'];
  state: FleetState;
  at: string;
}

type Level = Omit<LevelCount, 'day'>;

export function streamOfReport(report: Report): StreamId {
  return { client_id: report.client_id, epoch: report.epoch ?? NO_EPOCH };
}

/** Returns events for the part of these reports that has not been counted yet. */
export function decideReports(
  reports: readonly Report[],
  { streams, forgotten, state, at }: StoredState & { at: string },
): ClientEvent[] {
  const tomorrow = dayOf(new Date(Date.parse(at) + DAY_MS).toISOString());
  return reports.flatMap((report) => {
    const id = streamOfReport(report);
    const stream = streams.get(streamKey(id));
    const { marks } = stream ?? newStream(id);
    const days = plausibleDays(report, tomorrow);
    const events = decideReport({ report, days, marks, state, at });
    if (!stream && forgotten.has(streamKey(id))) events.forEach(keepOnlyMarks);
    for (const event of events) evolveStreams(streams, event);
    return events;
  });
}

/** A forgotten stream's earlier counts are still in the totals, and we cannot tell which are new. */
function keepOnlyMarks({ type, data }: ClientEvent): void {
  if (type === 'usage_counted') data.days = {};
  else if (type !== 'stream_carried') data.counts = [];
}

function decideReport(context: ReportContext): ClientEvent[] {
  const { report, state, at } = context;
  const { client_id, platform, proxy_running } = report;
  const epoch = report.epoch ?? null;
  const client_version = report.version;
  const params_version = state.params.version;
  const events: ClientEvent[] = [];

  const usage = newUsage(context);
  if (hasAny(usage.marks)) {
    const data = { epoch, platform, client_version, params_version, proxy_running, ...usage };
    events.push({ type: 'usage_counted', at, client_id, data });
  }
  for (const counter of RULE_COUNTERS) {
    const marks: Counters = {};
    const counts: LevelCount[] = [];
    for (const rule of RULE_IDS) {
      if (!report[counter.totals][rule]) continue;
      const levels = newLevels(context, rule, counter, marks);
      counts.push(...dateLevels(levels, context, (day) => day[counter.totals]?.[rule]));
    }
    const data = { epoch, platform, client_version, params_version, marks, counts };
    if (hasAny(marks)) events.push({ type: counter.type, at, client_id, data });
  }
  return events;
}

function newUsage({ report, days, marks: known }: ReportContext) {
  const marks: Counters = {};
  const growthByDay: Record<string, Counters> = {};
  raiseMark(known.usage_counted, marks, 'days_active', report.days_active);
  for (const name of USAGE) {
    const longName = `total_${name}` as const;
    const growth = raiseMark(known.usage_counted, marks, name, report[longName] ?? 0);
    const countOf = (day: Day) => Math.max(day[name] ?? 0, day[longName] ?? 0);
    for (const { day, count } of splitByDay(growth, days, countOf, UNDATED)) {
      const counters = (growthByDay[day] ??= {});
      counters[name] = (counters[name] ?? 0) + count;
    }
  }
  return { marks, days: growthByDay };
}

/**
 * The rule's total says how much is new, and its levels only say where that goes. So a client that
 * starts or stops naming levels is still counted once.
 */
function newLevels(
  { report, state, marks }: ReportContext,
  rule: RuleId,
  { name, totals, type }: (typeof RULE_COUNTERS)[number],
  raised: Counters,
): Level[] {
  const current = state.params.heuristics[rule]?.threshold ?? CATALOGUE[rule].start;
  const window = windowOf(state, rule);
  const probe = state.params.probes[rule];
  const levels: Level[] = [];
  let unassigned = raiseMark(marks[type], raised, rule, report[totals][rule] ?? 0);

  for (const { threshold, [name]: total } of report.heuristic_levels?.[rule] ?? []) {
    const count = Math.min(
      unassigned,
      raiseMark(marks[type], raised, `${rule}@${threshold}`, total),
    );
    if (count === 0) continue;
    unassigned -= count;
    if (threshold === probe?.threshold && isInCohort(report.client_id, rule, probe)) {
      levels.push({ rule, threshold, count, probe: state.probesSince[rule] });
    } else if (threshold === current) levels.push({ rule, threshold, count, window });
    else levels.push({ rule, threshold, count });
  }
  if (unassigned > 0) levels.push({ rule, threshold: current, count: unassigned, window });
  return levels;
}

/**
 * A report splits a rule's counts by level and by day, but not by both. Each split is kept exactly,
 * and the levels are assigned to the days in the order given, starting with the oldest day.
 */
function dateLevels(
  levels: Level[],
  { days, at }: ReportContext,
  countOf: (day: Day) => number | undefined,
): LevelCount[] {
  const growth = levels.reduce((sum, level) => sum + level.count, 0);
  const parts = splitByDay(growth, days, countOf, dayOf(at));
  const counts: LevelCount[] = [];
  for (const { rule, threshold, count: total, window, probe } of levels) {
    let left = total;
    for (let part = parts.at(-1); part && left > 0; part = parts.at(-1)) {
      const count = Math.min(left, part.count);
      counts.push({ rule, threshold, day: part.day, count, window, probe });
      left -= count;
      part.count -= count;
      if (part.count === 0) parts.pop();
    }
  }
  return counts;
}

/** Returns how far a value is above its high-water mark, and notes a new mark in `raised`. */
function raiseMark(known: Counters, raised: Counters, name: string, value: number): number {
  const growth = value - (known[name] ?? 0);
  if (growth <= 0) return 0;
  raised[name] = value;
  return growth;
}

function hasAny(table: object): boolean {
  return Object.keys(table).length > 0;
}
