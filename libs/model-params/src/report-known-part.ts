import { isRuleId } from './catalogue.ts';
import { REPORT_FORMAT } from './report-format.ts';
import { versionInFormat } from './report-version.ts';

const WELL_FORMED_RULE_ID = /^[A-Z]\d{1,3}_[a-z][a-z\d_]{0,39}$/;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/**
 * Takes out of a request's body, in place, what another build may rightly send and this one must not
 * store: the counts of rules that it does not know, and an unknown label on the version. Whatever
 * else is wrong stays in, for the schema to refuse.
 */
export function keepKnownPart(body: unknown): unknown {
  if (!isObject(body)) return body;
  if (typeof body.version === 'string') body.version = versionInFormat(body.version, REPORT_FORMAT);
  dropUnknownRules(body.heuristic_levels, Array.isArray);
  dropUnknownCounts(body);
  if (Array.isArray(body.daily)) body.daily.forEach(dropUnknownCounts);
  return body;
}

function dropUnknownCounts(period: unknown): void {
  if (!isObject(period)) return;
  dropUnknownRules(period.heuristic_totals, Number.isInteger);
  dropUnknownRules(period.heuristic_overrides, Number.isInteger);
}

function dropUnknownRules(byRule: unknown, isCounts: (value: unknown) => boolean): void {
  if (!isObject(byRule)) return;
  for (const id in byRule) {
    if (isRuleId(id) || !WELL_FORMED_RULE_ID.test(id)) continue;
    if (isCounts(byRule[id])) Reflect.deleteProperty(byRule, id);
  }
}
