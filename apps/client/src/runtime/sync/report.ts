import { DAILY_WINDOW_DAYS, MAX_LEVELS_PER_RULE, reportSchema } from '@claude-turbo/model-params';
import { MAX_MICROS, MICROS_PER_USD, versionInFormat } from '@claude-turbo/model-params';
import { REPORT_FORMAT, reportInFormat, RULE_IDS, type Report } from '@claude-turbo/model-params';
import { dateOf, DAY_MS } from '../../platform/days.ts';
import { sumOf } from '../../platform/sum-of.ts';
import { VERSION } from '../../platform/version.ts';
import type { Counters, Period } from '../../state/counters/counters.ts';
import { levelKey, type Money } from '../../state/counters/money.ts';

export interface ReportOptions {
  clientId: string;
  proxyRunning: boolean;
  now: number;
  /** The version of the params in force, or 0 for the built-in ones. */
  paramsVersion?: number;
  /** The newest report format that the server takes. It would refuse a later one. */
  format?: number;
}

const PLATFORMS: Partial<Record<string, Report['platform']>> = {
  darwin: 'macos',
  win32: 'windows',
};

export function buildReport(counters: Counters, options: ReportOptions): Report {
  const { clientId, proxyRunning, now, paramsVersion = 0, format = REPORT_FORMAT } = options;
  const total = summarize(counters.total);
  const firstDay = dateOf(now - (DAILY_WINDOW_DAYS - 1) * DAY_MS);

  const report = reportSchema.parse({
    client_id: clientId,
    version: versionInFormat(VERSION, format),
    platform: PLATFORMS[process.platform] ?? 'linux',
    epoch: counters.epoch,
    seq: counters.seq,
    params_version: paramsVersion,
    days_active: counters.days_active,
    total_tokens_saved: total.tokens_saved,
    total_tokens_returned: total.tokens_returned,
    total_interceptions: total.interceptions,
    total_invocations: total.invocations,
    ...inMicros(counters.total.usd),
    heuristic_totals: total.heuristic_totals,
    heuristic_overrides: total.heuristic_overrides,
    heuristic_levels: Object.fromEntries(
      rulesIn(counters.total).map(({ id, levels }) => [
        id,
        levels.slice(0, MAX_LEVELS_PER_RULE).map((level) => ({
          ...level,
          ...inMicros(counters.level_usd?.[levelKey(id, level.threshold)]),
        })),
      ]),
    ),
    daily: counters.days
      .filter(({ date }) => date >= firstDay)
      .map((day) => ({ date: day.date, ...summarize(day), ...inMicros(day.usd) })),
    proxy_running: proxyRunning,
  });
  return reportInFormat(report, format);
}

/** Gains and costs of nothing are left out, to keep the report small. */
function inMicros({ bill, gains, costs }: Partial<Money> = {}) {
  const micros = (usd: number) => Math.min(MAX_MICROS, Math.round(usd * MICROS_PER_USD));
  return {
    ...(bill !== undefined && { bill_micros: micros(bill) }),
    ...(gains ? { gains_micros: micros(gains) } : {}),
    ...(costs ? { costs_micros: micros(costs) } : {}),
  };
}

function rulesIn(period: Period) {
  return RULE_IDS.flatMap((id) => {
    const rule = period.rules[id];
    if (!rule) return [];
    // After a reset, an override can be counted whose fire was not.
    const levels = rule.levels.map((level) => ({
      ...level,
      overrides: Math.min(level.overrides, level.fires),
    }));
    const fires = sumOf(levels, (level) => level.fires);
    return [{ ...rule, id, levels, fires, overrides: sumOf(levels, (level) => level.overrides) }];
  });
}

export function summarize(period: Period) {
  const rules = rulesIn(period);
  return {
    tokens_saved: sumOf(rules, (rule) => rule.tokens_saved),
    tokens_returned: sumOf(rules, (rule) => rule.tokens_returned),
    interceptions: sumOf(rules, (rule) => rule.fires),
    invocations: period.invocations,
    heuristic_totals: Object.fromEntries(rules.map(({ id, fires }) => [id, fires])),
    heuristic_overrides: Object.fromEntries(rules.map(({ id, overrides }) => [id, overrides])),
  };
}
