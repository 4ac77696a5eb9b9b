import { defaultHeuristics } from '@claude-turbo/model-params';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { H1, newClient } from '../../../../../test/rig/server-api.ts';
import { INITIAL_STATE } from '../../projections/fleet-state.ts';
import { decideReports } from './decide-reports.ts';
import { Totals } from '../../projections/totals.ts';

const report = newClient();
const params = { version: 1, heuristics: defaultHeuristics(), probes: {} };
const known = {
  forgotten: new Set(),
  state: { ...INITIAL_STATE, params },
  at: '2026-12-20T00:00:00.000Z',
};
const levels = (...list) => ({ heuristic_levels: { [H1]: list } });

function totalsOf(reports) {
  const totals = new Totals();
  for (const event of decideReports(reports, { ...known, streams: new Map() })) totals.add(event);
  return totals.rows();
}

function by(column, reports) {
  const sums = {};
  for (const row of totalsOf(reports).rule_counts) {
    const [fires, overrides] = sums[row[column]] ?? [0, 0];
    sums[row[column]] = [fires + row.fires, overrides + row.overrides];
  }
  return sums;
}

const byThreshold = (reports) => by('threshold', reports);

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
  const daily = [...new Set(seen.map((one) => one.day))].map((date) => {
    const { fires, overrides } = tally(seen.filter((one) => one.day === date));
    return { date, heuristic_totals: { [H1]: fires }, heuristic_overrides: { [H1]: overrides } };
  });
  return report(seen.length, tally(seen).overrides, { epoch, daily, ...levels(...named) });
}

test('any order and repetition of reports counts each fire once, at its own level and day', () => {
  const deliveries = fc.array(fire, { minLength: 1 }).chain((fires) => {
    const history = fires.map((one, index) => ({ ...one, day: `2026-12-${10 + (index >> 2)}` }));
    const reports = history.map((_fire, index) => reportAfter(history.slice(0, index + 1)));
    const twice = [...reports, ...reports];
    return fc.tuple(fc.constant(history), fc.shuffledSubarray(twice, { minLength: twice.length }));
  });
  fc.assert(
    fc.property(deliveries, ([history, reports]) => {
      const placed = history.map((one) => ({ ...one, threshold: one.level || 1 }));
      for (const column of ['threshold', 'day']) {
        const expected = placed.map(({ [column]: key }) => [
          key,
          Object.values(tally(placed.filter((one) => one[column] === key))),
        ]);
        expect(by(column, reports)).toEqual(Object.fromEntries(expected));
      }
    }),
  );
});

test('a client that starts or stops naming levels is counted once', () => {
  const named = (fires) => report(fires, 0, levels({ threshold: 2, fires, overrides: 0 }));
  expect(byThreshold([report(10, 0), named(10), named(13)])).toEqual({ 1: [10, 0], 2: [3, 0] });
  expect(byThreshold([named(10), report(14, 0)])).toEqual({ 1: [4, 0], 2: [10, 0] });
});

test('savings go to the days that the client names, and the rest to none', () => {
  const saved = (total, ...days) =>
    report(0, 0, {
      total_tokens_saved: total,
      daily: days.map(([date, tokens_saved]) => ({ date, tokens_saved })),
    });
  const { usage_counts } = totalsOf([
    saved(100, ['2026-12-18', 30]),
    saved(150, ['2026-12-18', 40], ['2026-12-19', 40]),
  ]);
  expect(Object.fromEntries(usage_counts.map((row) => [row.day, row.tokens_saved]))).toEqual({
    '': 70,
    '2026-12-18': 40,
    '2026-12-19': 40,
  });
});

test.each(['0000-01-01', '2026-12-22'])('counts dated %s go to the day of arrival', (date) => {
  const daily = [{ date, heuristic_totals: { [H1]: 5 } }];
  expect(by('day', [report(5, 0, { daily })])).toEqual({ '2026-12-20': [5, 0] });
});
