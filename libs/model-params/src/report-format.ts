import * as z from 'zod/mini';
import { CATALOGUE, isRuleId, RULE_IDS, type RuleId } from './catalogue.ts';
import type { Report } from './report-schema.ts';
import { versionInFormat } from './report-version.ts';

const firstFormatOf = (id: RuleId) => CATALOGUE[id].fromReportFormat ?? 1;

/** Format 2 added money and the params version. */
const FIELDS_OF_FORMAT_2 = ['bill_micros', 'gains_micros', 'costs_micros', 'params_version'];

/** The newest report format. A server that takes it takes every earlier one too. */
export const REPORT_FORMAT = Math.max(2, ...RULE_IDS.map(firstFormatOf));

/** What a server says beside its params. Every client ignores the fields that it does not know. */
export const reportFormatSchema = z.object({ report_format: z.int().check(z.minimum(1)) });

/** The newest format that a server takes, by its params. One that names none takes format 1. */
export function formatTakenBy(document: object): number {
  return reportFormatSchema.safeParse(document).data?.report_format ?? 1;
}

/**
 * A report without what came after that format. A format that adds a field must raise
 * `REPORT_FORMAT`, and take the field out here.
 *
 * A counter is either left out or sent as it is, so the sums over all rules go on including the
 * rules that are not named. Otherwise they would fall when a server is downgraded.
 */
export function reportInFormat(report: Report, format: number): Report {
  const named = <T>(byRule: Partial<Record<RuleId, T>>) =>
    Object.fromEntries(
      Object.entries(byRule).filter(([id]) => isRuleId(id) && firstFormatOf(id) <= format),
    );
  const known = {
    ...report,
    version: versionInFormat(report.version, format),
    heuristic_totals: named(report.heuristic_totals),
    heuristic_overrides: named(report.heuristic_overrides),
    heuristic_levels: report.heuristic_levels && named(report.heuristic_levels),
    daily: report.daily.map((day) => ({
      ...day,
      heuristic_totals: day.heuristic_totals && named(day.heuristic_totals),
      heuristic_overrides: day.heuristic_overrides && named(day.heuristic_overrides),
    })),
  };
  if (format >= 2) return known;
  const text = JSON.stringify(known, (key, value: unknown) =>
    FIELDS_OF_FORMAT_2.includes(key) ? undefined : value,
  );
  return JSON.parse(text) as Report;
}
