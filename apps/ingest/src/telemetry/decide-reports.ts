import {
  CATALOGUE,
  isInCohort,
  RULE_IDS,
  type Report,
  type RuleId,
} from '@claude-turbo/model-params';
import {
  UNDATED,
  USAGE,
  type Counters,
  type Stream,
  type StreamId,
} from '../event-log/carried-state.ts';
import { dayOf, type ClientEvent, type LevelCount } from '../event-log/events.ts';
import { windowOf, type FleetState } from '../projections/fleet-state.ts';
import { believableDays, DAY_MS, splitByDay, type Day } from './dating.ts';
import { absorb, newStream, NO_EPOCH, streamKey, type Streams } from '../projections/stream.ts';

const RULE_COUNTERS = [
  { name: 'fires', totals: 'heuristic_totals', type: 'fires_counted' },
  { name: 'overrides', totals: 'heuristic_overrides', type: 'overrides_counted' },
] as const;

interface Known {
  /** Brought up to date in place. */
  streams: Streams;
  /** The keys of streams that were counted once, and whose marks have since been deleted. */
  forgotten: ReadonlySet<string>;
  state: FleetState;
  at: string;
}

interface Arrival {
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

/** The events for whatever these reports hold that has not been counted yet. */
export function decideReports(reports: readonly Report[], known: Known): ClientEvent[] {
  const { streams, forgotten, state, at } = known;
  const tomorrow = dayOf(new Date(Date.parse(at) + DAY_MS).toISOString());
  return reports.flatMap((report) => {
    const id = streamOfReport(report);
    const stream = streams.get(streamKey(id));
    const { marks } = stream ?? newStream(id);
    const days = believableDays(report, tomorrow);
    const events = decideReport({ report, days, marks, state, at });
    if (!stream && forgotten.has(streamKey(id))) events.forEach(keepOnlyMarks);
    for (const event of events) absorb(streams, event);
    return events;
  });
}

/** What a forgotten stream reported before is still in the totals, and cannot be told from the rest. */
function keepOnlyMarks({ type, data }: ClientEvent): void {
  if (type === 'usage_counted') data.days = {};
  else if (type !== 'stream_carried') data.counts = [];
}

function decideReport(arrival: Arrival): ClientEvent[] {
  const { report, state, at } = arrival;
  const { client_id, platform, proxy_running } = report;
  const epoch = report.epoch ?? null;
  const client_version = report.version;
  const params_version = state.params.version;
  const events: ClientEvent[] = [];

  const usage = newUsage(arrival);
  if (hasAny(usage.marks)) {
    const data = { epoch, platform, client_version, params_version, proxy_running, ...usage };
    events.push({ type: 'usage_counted', at, client_id, data });
  }
  for (const counter of RULE_COUNTERS) {
    const marks: Counters = {};
    const counts: LevelCount[] = [];
    for (const rule of RULE_IDS) {
      if (!report[counter.totals][rule]) continue;
      const levels = newLevels(arrival, rule, counter, marks);
      counts.push(...dateLevels(levels, arrival, (day) => day[counter.totals]?.[rule]));
    }
    const data = { epoch, platform, client_version, params_version, marks, counts };
    if (hasAny(marks)) events.push({ type: counter.type, at, client_id, data });
  }
  return events;
}

function newUsage({ report, days, marks: known }: Arrival) {
  const marks: Counters = {};
  const growthByDay: Record<string, Counters> = {};
  raise(known.usage_counted, marks, 'days_active', report.days_active);
  for (const name of USAGE) {
    const longName = `total_${name}` as const;
    const growth = raise(known.usage_counted, marks, name, report[longName] ?? 0);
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
  { report, state, marks }: Arrival,
  rule: RuleId,
  { name, totals, type }: (typeof RULE_COUNTERS)[number],
  raised: Counters,
): Level[] {
  const current = state.params.heuristics[rule]?.threshold ?? CATALOGUE[rule].start;
  const window = windowOf(state, rule);
  const probe = state.params.probes[rule];
  const levels: Level[] = [];
  let unplaced = raise(marks[type], raised, rule, report[totals][rule] ?? 0);

  for (const { threshold, [name]: total } of report.heuristic_levels?.[rule] ?? []) {
    const count = Math.min(unplaced, raise(marks[type], raised, `${rule}@${threshold}`, total));
    if (count === 0) continue;
    unplaced -= count;
    if (threshold === probe?.threshold && isInCohort(report.client_id, rule, probe)) {
      levels.push({ rule, threshold, count, probe: state.probesSince[rule] });
    } else if (threshold === current) levels.push({ rule, threshold, count, window });
    else levels.push({ rule, threshold, count });
  }
  if (unplaced > 0) levels.push({ rule, threshold: current, count: unplaced, window });
  return levels;
}

/**
 * A report splits a rule's counts by level and by day, but not by both. Each split is kept exactly,
 * and the levels are laid over the days in the order given, with the first on the oldest.
 */
function dateLevels(
  levels: Level[],
  { days, at }: Arrival,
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

/** How far a value lies above its known mark. If it does, it is noted in `raised`. */
function raise(known: Counters, raised: Counters, name: string, value: number): number {
  const growth = value - (known[name] ?? 0);
  if (growth <= 0) return 0;
  raised[name] = value;
  return growth;
}

function hasAny(table: object): boolean {
  return Object.keys(table).length > 0;
}
