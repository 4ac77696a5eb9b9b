import { CATALOGUE, RULE_IDS } from '@claude-turbo/model-params';
import type { ReportContext } from './report-context.ts';

/** No report is on its way for this long, so an epoch that grows later has a sender of its own. */
const LATEST_ARRIVAL_MS = 3_600_000;

/** A rule of a later format comes and goes with the format, so it says nothing about the sender. */
const RULES_OF_EVERY_FORMAT = RULE_IDS.filter((id) => !CATALOGUE[id].fromReportFormat);

/**
 * Whether one machine cannot have sent both this report and those before it. One machine's counters
 * never fall as `seq` rises, and it never goes back to an epoch that it has left.
 */
export function showsAnotherSender({ report, stream, client, at }: ReportContext): boolean {
  const { usage_counted: usage, fires_counted: fires, overrides_counted: overrides } = stream.marks;
  const differences = [report.total_invocations - (usage.invocations ?? 0)];
  for (const rule of RULES_OF_EVERY_FORMAT) {
    const reported = report.heuristic_totals[rule];
    if (reported === undefined) continue;
    differences.push(
      reported - (fires[rule] ?? 0),
      (report.heuristic_overrides[rule] ?? 0) - (overrides[rule] ?? 0),
    );
  }
  const isAhead = differences.some((difference) => difference > 0);
  const isBehind = differences.some((difference) => difference < 0);

  const isKnown = stream.last_day !== '';
  const wasLeft = isKnown && client.began_at > (usage.began_at ?? 0);
  if (isAhead && wasLeft && Date.parse(at) > client.began_at + LATEST_ARRIVAL_MS) return true;
  if (report.seq === undefined || usage.seq === undefined) return isAhead && isBehind;
  return (isAhead && report.seq <= usage.seq) || (isBehind && report.seq >= usage.seq);
}
