import { defaultHeuristics } from '@claude-turbo/model-params';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { H1, newClient } from '../../../../test/server/api.ts';
import { isRulesCounted } from '../event-log/events.ts';
import { tallyBy } from '../event-log/tally-by.ts';
import { decideReports } from './decide-reports.ts';
import { evolveMarks, NO_MARKS } from './marks.ts';

const report = newClient();
const decide = (reports) =>
  decideReports(reports, { marks: new Map(), heuristics: defaultHeuristics(), at: new Date(0) });
const levels = (...list) => ({ heuristic_levels: { [H1]: list } });

function byThreshold(reports) {
  const rows = tallyBy(decide(reports).filter(isRulesCounted), (_event, { threshold }) => ({
    threshold,
  }));
  return Object.fromEntries(rows.map((row) => [row.threshold, [row.fires, row.overrides]]));
}

/** One fire: its epoch, the level it is reported under (0 for none), and whether it was overridden. */
const fire = fc.record({ epoch: fc.nat(2), level: fc.nat(3), overridden: fc.boolean() });
const tally = (fires) => ({
  fires: fires.length,
  overrides: fires.filter((one) => one.overridden).length,
});

function reportAfter(history) {
  const { epoch } = history.at(-1);
  const seen = history.filter((one) => one.epoch === epoch);
  const named = [1, 2, 3].map((threshold) => ({
    threshold,
    ...tally(seen.filter((one) => one.level === threshold)),
  }));
  return report(seen.length, tally(seen).overrides, { epoch, ...levels(...named) });
}

test('any order and repetition of reports counts each fire once, at its own level', () => {
  const deliveries = fc.array(fire, { minLength: 1 }).chain((history) => {
    const reports = history.map((_fire, index) => reportAfter(history.slice(0, index + 1)));
    const twice = [...reports, ...reports];
    return fc.tuple(fc.constant(history), fc.shuffledSubarray(twice, { minLength: twice.length }));
  });
  fc.assert(
    fc.property(deliveries, ([history, reports]) => {
      const expected = {};
      for (const { level, overridden } of history) {
        const [fires, overrides] = expected[level || 1] ?? [0, 0];
        expected[level || 1] = [fires + 1, overrides + Number(overridden)];
      }
      expect(byThreshold(reports)).toEqual(expected);
    }),
  );
});

test('a client that starts or stops naming levels is counted once', () => {
  const named = (fires) => report(fires, 0, levels({ threshold: 2, fires, overrides: 0 }));
  expect(byThreshold([report(10, 0), named(10), named(13)])).toEqual({ 1: [10, 0], 2: [3, 0] });
  expect(byThreshold([named(10), report(14, 0)])).toEqual({ 1: [4, 0], 2: [10, 0] });
});

test('usage is logged as growth, and only the daily counters that rose', () => {
  const daily = [{ date: '2026-12-01', total_tokens_saved: 8100, heuristic_totals: { [H1]: 2 } }];
  const [, second, ...rest] = decide([
    report(0, 0),
    report(0, 0, { total_invocations: 1405, daily }),
  ]);
  expect(second.data.growth).toEqual({ invocations: 5 });
  expect(second.data.days).toEqual({ '2026-12-01': { [`fires.${H1}`]: 2 } });
  expect(rest).toEqual([]);
});

test('marks keep the newest 14 days, and a repeat of an older day adds nothing', () => {
  const reports = Array.from({ length: 20 }, (_item, day) =>
    report(0, 0, { daily: [{ date: `2026-12-${day + 10}`, invocations: 1 }] }),
  );
  const events = decide([...reports, ...reports]);
  expect(events).toHaveLength(20);
  const dates = Object.keys(events.reduce(evolveMarks, NO_MARKS).days);
  expect([dates.length, dates[0]]).toEqual([14, '2026-12-16']);
});
