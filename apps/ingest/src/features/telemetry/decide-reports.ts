import { RULE_IDS, type Report, type RuleId } from '@claude-turbo/model-params';
import {
  streamKey,
  UNDATED,
  USAGE,
  type Counters,
  type StreamId,
} from '../../event-log/carried-state.ts';
import type { ClientData, LevelCount } from '../../event-log/client-events.ts';
import { DAY_MS, dayOf, type ClientEvent } from '../../event-log/events.ts';
import { windowOf, type FleetState } from '../../projections/fleet-state.ts';
import { evolveStreams, newStream, NO_EPOCH, type Streams } from '../../projections/stream.ts';
import { isPriced, newMoney } from './new-money.ts';
import { evidenceAt, raiseMark, thresholdInForce } from './report-context.ts';
import type { ClientMarks, ReportContext } from './report-context.ts';
import { showsAnotherSender } from './shared-id.ts';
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
  /** By client id, for the clients that have other epochs than the one in their report. */
  otherEpochs?: ReadonlyMap<string, ClientMarks>;
  state: FleetState;
}

type Level = Omit<LevelCount, 'day'>;
type NewUsage = Omit<
  ClientData['usage_counted'],
  keyof ReturnType<typeof sourceOf> | 'proxy_running'
>;

export function streamOfReport(report: Report): StreamId {
  return { client_id: report.client_id, epoch: report.epoch ?? NO_EPOCH };
}

/**
 * Returns events for the part of these reports that has not been counted yet.
 * @param refuse Is told of each report that is not counted, because its sender is to draw a new id.
 */
export function decideReports(
  reports: readonly Report[],
  { streams, forgotten, otherEpochs, state, at }: StoredState & { at: string },
  refuse?: (report: Report) => void,
): ClientEvent[] {
  const tomorrow = dayOf(new Date(Date.parse(at) + DAY_MS).toISOString());
  const clients = new Map(otherEpochs);
  return reports.flatMap((report) => {
    const id = streamOfReport(report);
    const known = streams.get(streamKey(id));
    const stream = known ?? newStream(id);
    const client = highest(clients.get(id.client_id), stream.marks.usage_counted);
    const context = { report, days: plausibleDays(report, tomorrow), stream, client, state, at };

    const isShared = showsAnotherSender(context) || Boolean(stream.shared_on);
    // Only a client of format 2 knows what to do about a refusal. Any other would retry for ever.
    const isRefused = isShared && report.params_version !== undefined;
    if (isRefused) refuse?.(report);
    const events = isRefused ? [] : decideReport(context);
    if (isShared && stream.shared_on !== dayOf(at)) {
      events.push(usageEvent(context, { marks: {}, days: {}, shared: true }));
    }
    if (!known && forgotten.has(streamKey(id))) events.forEach(keepOnlyMarks);
    for (const event of events) evolveStreams(streams, event);
    clients.set(id.client_id, highest(client, streams.get(streamKey(id))?.marks.usage_counted));
    return events;
  });
}

function highest(client: ClientMarks | undefined, marks: Counters = {}): ClientMarks {
  return {
    allowance: Math.max(client?.allowance ?? 0, marks.allowance ?? 0),
    began_at: Math.max(client?.began_at ?? 0, marks.began_at ?? 0),
  };
}

/** A forgotten stream's earlier counts are still in the totals, and we cannot tell which are new. */
function keepOnlyMarks({ type, data }: ClientEvent): void {
  if (type === 'usage_counted') Object.assign(data, { days: {}, savings: undefined });
  else if (type !== 'stream_carried') data.counts = [];
}

function sourceOf({ report, state }: ReportContext) {
  return {
    epoch: report.epoch ?? null,
    platform: report.platform,
    client_version: report.version,
    params_version: state.params.version,
  };
}

function usageEvent(context: ReportContext, usage: NewUsage): ClientEvent {
  const { client_id, proxy_running, params_version: runs_params } = context.report;
  const data = Object.assign(sourceOf(context), { proxy_running, runs_params }, usage);
  return { type: 'usage_counted', at: context.at, client_id, data };
}

function decideReport(context: ReportContext): ClientEvent[] {
  const { report, stream, at } = context;
  const events: ClientEvent[] = [];
  for (const counter of RULE_COUNTERS) {
    const marks: Counters = {};
    const counts: LevelCount[] = [];
    for (const rule of RULE_IDS) {
      if (!report[counter.totals][rule]) continue;
      const levels = newLevels(context, rule, counter, marks);
      counts.push(...dateLevels(levels, context, (day) => day[counter.totals]?.[rule]));
    }
    if (!hasAny(marks)) continue;
    const priced = (counter.name === 'fires' && isPriced(context)) || undefined;
    const data = Object.assign(sourceOf(context), { marks, counts, priced });
    events.push({ type: counter.type, at, client_id: report.client_id, data });
  }

  const usage = newUsage(context);
  if (
    report.seq !== undefined &&
    (events.length > 0 || hasAny(usage.marks) || runsOtherVersions(context))
  ) {
    raiseMark(stream.marks.usage_counted, usage.marks, 'seq', report.seq);
    if (stream.last_day === '') usage.marks.began_at = Date.parse(at);
  }
  return hasAny(usage.marks) ? [usageEvent(context, usage), ...events] : events;
}

/** An idle client has nothing else to tell. Its report counts if it raises the mark of `seq`. */
function runsOtherVersions({ report, stream }: ReportContext): boolean {
  if (report.params_version !== (stream.runs_params ?? undefined)) return true;
  return Boolean(stream.client_version) && report.version !== stream.client_version;
}

function newUsage(context: ReportContext): NewUsage {
  const { report, days } = context;
  const known = context.stream.marks.usage_counted;
  const marks: Counters = {};
  const growthByDay: Record<string, Counters> = {};
  raiseMark(known, marks, 'days_active', report.days_active);
  for (const name of USAGE) {
    const longName = `total_${name}` as const;
    const growth = raiseMark(known, marks, name, report[longName]);
    const countOf = (day: Day) => Math.max(day[name] ?? 0, day[longName] ?? 0);
    for (const { day, count } of splitByDay(growth, days, countOf, UNDATED)) {
      const counters = (growthByDay[day] ??= {});
      counters[name] = (counters[name] ?? 0) + count;
    }
  }
  return { marks, days: growthByDay, ...newMoney(context, marks, growthByDay) };
}

/**
 * The rule's total says how much is new, and its levels only say where that goes. So a client that
 * starts or stops naming levels is still counted once.
 */
function newLevels(
  context: ReportContext,
  rule: RuleId,
  { name, totals, type }: (typeof RULE_COUNTERS)[number],
  raised: Counters,
): Level[] {
  const { report, state } = context;
  const known = context.stream.marks[type];
  const levels: Level[] = [];
  let unassigned = raiseMark(known, raised, rule, report[totals][rule]);

  for (const { threshold, [name]: total } of report.heuristic_levels?.[rule] ?? []) {
    const count = Math.min(unassigned, raiseMark(known, raised, `${rule}@${threshold}`, total));
    if (count === 0) continue;
    unassigned -= count;
    const { window, probe } = evidenceAt(context, rule, threshold);
    levels.push({ rule, threshold, count, window, probe });
  }
  if (unassigned > 0) {
    const threshold = thresholdInForce(state, rule);
    levels.push({ rule, threshold, count: unassigned, window: windowOf(state, rule) });
  }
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

function hasAny(table: object): boolean {
  return Object.keys(table).length > 0;
}
