import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readClaudeResult } from './claude-result.ts';
import { compare } from './comparison.ts';
import { resultText } from './result-text.ts';
import { criticalT } from './student.ts';

const run = (pair, arm, cost_usd, outcome = 'completed') => ({
  pair,
  arm,
  cost_usd,
  outcome,
  check_passed: null,
  permission_denials: 0,
});
const pairs = (costs) =>
  costs.flatMap(([on, off], at) => [run(at + 1, 'on', on), run(at + 1, 'off', off)]);
const textOf = (runs) => resultText({ runs, stopped: null }, compare(runs)).join('\n');

test.each([
  [1, 12.706],
  [2, 4.303],
  [3, 3.182],
  [4, 2.776],
  [9, 2.262],
  [30, 2.042],
  [99, 1.984],
])('t for %i degrees of freedom is %f', (freedom, t) => {
  expect(criticalT(freedom)).toBeCloseTo(t, 3);
});

test('the interval is that of the differences within pairs', () => {
  const result = compare(
    pairs([
      [9, 10],
      [18, 20],
      [27, 30],
    ]),
  );
  expect(result).toMatchObject({ saved_usd_per_run: 2, saved_share: 0.1, verdict: 'inconclusive' });
  expect(result.interval_usd[0]).toBeCloseTo(2 - 4.3027 / Math.sqrt(3), 3);
});

test.each([
  [[], 'Too few runs'],
  [[[1, 2]], 'Too few runs'],
  [
    [
      [1, 1],
      [1, 1],
    ],
    'includes zero',
  ],
  [
    [
      [1, 2],
      [1, 2.01],
    ],
    'was cheaper',
  ],
  [
    [
      [2, 1],
      [2.01, 1],
    ],
    'was dearer',
  ],
])('%j reads "%s"', (costs, words) => {
  expect(textOf(pairs(costs))).toContain(words);
});

test('a run that stops short is counted as spent, and never as a saving', () => {
  const runs = [
    ...pairs([
      [1, 1],
      [1, 1],
    ]),
    run(3, 'on', 0.1, 'failed'),
    run(3, 'off', 1),
  ];
  expect(compare(runs)).toMatchObject({
    spent_usd: 5.1,
    pairs: 2,
    pairs_left_out: 1,
    saved_usd_per_run: 0,
    arms: { on: { failed: 1, mean_usd: 1 } },
  });
  expect(textOf(runs)).toContain('Left out: 1 pair');
});

test('output that is not a result is a failure of unknown cost', () => {
  fc.assert(
    fc.property(fc.oneof(fc.string(), fc.json()), (stdout) => {
      expect(readClaudeResult(stdout, '')).toMatchObject({ outcome: 'failed', cost_usd: null });
    }),
  );
});
