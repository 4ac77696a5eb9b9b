import { formatTakenBy, reportSchema, RULE_IDS } from '@claude-turbo/model-params';
import { expect, test } from 'vitest';
import { DAY_MS } from '../../platform/days.ts';
import { countEvent, newCounters } from '../../state/counters/counters.ts';
import { buildReport } from './report.ts';

const now = Date.UTC(2027, 0, 2);
const counters = newCounters();
for (const rule of RULE_IDS) {
  countEvent(counters, { kind: 'fire', rule, threshold: 1, savedTokens: 9 }, now - DAY_MS);
  countEvent(counters, { kind: 'fire', rule, threshold: 2, savedTokens: 9 }, now);
  countEvent(counters, { kind: 'override', rule, threshold: 2, returnedTokens: 4 }, now);
  countEvent(counters, { kind: 'saving', usd: 0.5, by: { id: rule, threshold: 1 } }, now);
  countEvent(counters, { kind: 'saving', usd: -0.125, by: { id: rule, threshold: 1 } }, now);
}
countEvent(counters, { kind: 'bill', usd: 7 }, now);
countEvent(counters, { kind: 'saving', usd: -1 }, now);
countEvent(counters, { kind: 'bill', usd: NaN }, now);
const reportIn = (format) =>
  buildReport(counters, { clientId: 'a'.repeat(32), proxyRunning: false, now, format });

test('format 1 is format 2 without C4, C5, C6, money and the params version, and no other number differs', () => {
  const later = ['C4_keep_warm', 'C5_cache_lifetime', 'C6_skill_list'];
  const without = JSON.stringify(reportIn(2), (key, value) =>
    later.includes(key) || /_micros$|^params_version$/.test(key) ? undefined : value,
  );
  expect(Object.keys(reportIn(2).heuristic_totals)).toEqual(expect.arrayContaining(later));
  expect(reportSchema.parse(reportIn(1))).toEqual(JSON.parse(without));
});

test('money is reported in all, by day, and at the level of the latest fire', () => {
  const sums = {
    bill_micros: 7e6,
    gains_micros: RULE_IDS.length * 500_000,
    costs_micros: RULE_IDS.length * 125_000 + 1e6,
  };
  expect(reportIn(2)).toMatchObject({ ...sums, daily: [{}, sums] });
  expect(reportIn(2).heuristic_levels.C1_context_budget).toEqual([
    { threshold: 1, fires: 1, overrides: 0 },
    { threshold: 2, fires: 1, overrides: 1, gains_micros: 500_000, costs_micros: 125_000 },
  ]);
});

test('a server of a later release gets all that this one has', () => {
  expect(Object.keys(reportIn(99).heuristic_totals)).toEqual(RULE_IDS);
});

test.each([
  [{}, 1],
  [{ report_format: 2 }, 2],
  [{ report_format: 99 }, 99],
  ...[0, 2.5, '2', null].map((report_format) => [{ report_format }, 1]),
])('params with %j mean format %i', (document, format) => {
  expect(formatTakenBy(document)).toBe(format);
});
