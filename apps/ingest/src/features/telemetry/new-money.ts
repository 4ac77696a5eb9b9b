import { MICROS_PER_USD, RULE_IDS } from '@claude-turbo/model-params';
import { UNDATED, type Counters } from '../../event-log/carried-state.ts';
import type { LevelSaving } from '../../event-log/client-events.ts';
import { DAY_MS, dayOf } from '../../event-log/events.ts';
import { evidenceAt, raiseMark, type ReportContext } from './report-context.ts';
import { splitByDay } from './split-by-day.ts';

/** How much one client can add to the fleet's figures: its bill, gains and costs together. */
const ALLOWANCE_A_DAY = 500 * MICROS_PER_USD;
/** A client that was offline may catch up on this many days' allowance, and a new one starts with two. */
const DAYS_SAVED_UP = { known: 14, new: 2 };

const SUMS = [
  { field: 'bill_micros', total: 'bill_micros', sign: 1 },
  { field: 'gains_micros', total: 'saved_micros', sign: 1 },
  { field: 'costs_micros', total: 'saved_micros', sign: -1 },
] as const;

export interface NewMoney {
  savings?: LevelSaving[];
  counted_share?: number;
}

/**
 * Whether the report's new dollars were earned over the same stretch as its new fires. They were not
 * if the server has since taken a report without dollars, as before an upgrade of either side.
 */
export function isPriced({ report, stream }: ReportContext): boolean {
  const { invocations = 0, interceptions = 0, priced_up_to = 0 } = stream.marks.usage_counted;
  return report.bill_micros !== undefined && priced_up_to === invocations + interceptions;
}

/** Finds the money that has not been counted yet, and adds it to `marks` and `growthByDay`. */
export function newMoney(
  context: ReportContext,
  marks: Counters,
  growthByDay: Record<string, Counters>,
): NewMoney {
  const { report, days, at } = context;
  if (report.bill_micros === undefined) return {};
  const known = context.stream.marks.usage_counted;
  raiseMark(known, marks, 'priced_up_to', report.total_invocations + report.total_interceptions);

  const growths = SUMS.map(({ field }) => raiseMark(known, marks, field, report[field]));
  const savings = newSavings(context, marks);
  // A liar's rules need not add up to its sums.
  const claimed = Math.max(
    growths.reduce((sum, growth) => sum + growth, 0),
    savings.reduce((sum, { micros }) => sum + Math.abs(micros), 0),
  );
  if (claimed === 0) return {};

  const allowed = useAllowance(context, claimed, marks);
  const share = allowed / claimed;
  const add = (day: string, name: string, micros: number) => {
    const counters = (growthByDay[day] ??= {});
    counters[name] = (counters[name] ?? 0) + micros;
  };
  SUMS.forEach(({ field, total, sign }, index) => {
    for (const { day, count } of splitByDay(
      growths[index] ?? 0,
      days,
      (day) => day[field],
      UNDATED,
    )) {
      add(day, total, sign * Math.round(count * share));
    }
  });
  if (allowed === claimed) return { savings };
  add(dayOf(at), 'uncounted_micros', claimed - allowed);
  return { savings, counted_share: share };
}

function newSavings(context: ReportContext, marks: Counters): LevelSaving[] {
  const known = context.stream.marks.usage_counted;
  const isEvidence = isPriced(context);
  const savings: LevelSaving[] = [];
  for (const rule of RULE_IDS) {
    for (const level of context.report.heuristic_levels?.[rule] ?? []) {
      const { threshold } = level;
      const micros =
        raiseMark(known, marks, `${rule}@${threshold}+`, level.gains_micros) -
        raiseMark(known, marks, `${rule}@${threshold}-`, level.costs_micros);
      if (micros === 0) continue;
      const { window, probe } = isEvidence ? evidenceAt(context, rule, threshold) : {};
      savings.push({ rule, threshold, micros, window, probe });
    }
  }
  return savings;
}

/**
 * Returns how much of a claim the allowance covers. The allowance is a sum that has grown every day
 * since 1970, and the client's mark says how much of it is gone. So it is a mark like any other.
 */
function useAllowance({ client, at }: ReportContext, claimed: number, marks: Counters): number {
  const granted = Math.floor(Date.parse(at) / DAY_MS) * ALLOWANCE_A_DAY;
  const savedUp = DAYS_SAVED_UP[client.allowance > 0 ? 'known' : 'new'] * ALLOWANCE_A_DAY;
  const used = Math.max(client.allowance, granted - savedUp);
  const allowed = Math.max(0, Math.min(claimed, granted - used));
  marks.allowance = used + allowed;
  return allowed;
}
