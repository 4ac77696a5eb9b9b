import { expect, test } from 'vitest';
import { rankRules } from './attention.ts';

const rule = (id, fires, overrides, rest = {}) => ({
  id,
  enabled: true,
  fp_line: 0.3,
  evidence: { fires, overrides },
  ...rest,
});
const badDay = (key) => ({ rule: 'a', key, fires: 40, interval: { lower: 0.5, upper: 0.8 } });
const rank = (heuristics, rates = []) =>
  rankRules({
    heuristics,
    rates,
    dates: ['2026-03-01', '2026-03-02', '2026-03-03'],
  });

test.for([
  ['a rate over the line', rule('a', 10, 4), [], ['Over 30%']],
  ['a rate on the line', rule('a', 10, 3), [], []],
  ['a rate under its own line', rule('a', 100, 90, { fp_line: 0.95 }), [badDay('2026-03-02')], []],
  ['a rate over its own line', rule('a', 100, 96, { fp_line: 0.95 }), [], ['Over 95%']],
  ['too few fires', rule('a', 9, 9), [], []],
  ['a bad past at another threshold', rule('a', 50, 1, { fp_rate: 0.9 }), [], []],
  ['a bad yesterday', rule('a', 900, 40), [badDay('2026-03-02')], ['Over 30% on Mar 2']],
  ['an older bad day', rule('a', 900, 40), [badDay('2026-03-01')], []],
  ['a loss at a low rate', rule('a', 90, 1, { saved_usd: -1 }), [], ['Net loss']],
  ['a loss of cents', rule('a', 90, 1, { saved_usd: -0.99 }), [], []],
  ['a probe, which is routine', rule('a', 90, 1, { probe: { threshold: 1 } }), [], []],
  ['a rule pinned off', rule('a', 10, 9, { enabled: false, pinned: true }), [], ['Off', 'Pinned']],
])('the flags of %s', ([, subject, rates, labels]) => {
  expect(rank([subject], rates)[0].flags.map((flag) => flag.label)).toEqual(labels);
});

test('ranks by urgency, and then by how often a rule is wrong', () => {
  const ranked = rank([
    rule('silent', 0, 0),
    rule('good', 90, 0),
    rule('pinned', 0, 0, { pinned: true }),
    rule('off', 0, 0, { enabled: false }),
    rule('bad', 20, 8),
    rule('worse', 20, 19),
  ]);
  const order = ['worse', 'bad', 'off', 'pinned', 'good', 'silent'];
  expect(ranked.map((standing) => standing.rule.id)).toEqual(order);
});
