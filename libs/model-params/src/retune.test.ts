import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CATALOGUE, clampRule, defaultHeuristics, retune, RULE_IDS } from './index.ts';

const H1 = 'H1_redundant_read';

function judge(tallies, { id = H1, rule = {}, round = 1, moved, kind } = {}) {
  const defaults = defaultHeuristics();
  return retune({
    heuristics: { ...defaults, [id]: { ...defaults[id], ...rule } },
    round,
    fleet: kind,
    movedInRound: { [id]: moved },
    evidence: { [id]: tallies.map(([fires, overrides]) => ({ fires, overrides })) },
  });
}

const fleet = (clients, tally) => Array.from({ length: clients }, () => tally);
const loosened = { action: 'loosen', to: { enabled: true, weight: 0.8, threshold: 2 } };

test.each([
  ['a high FP rate loosens', [[40, 30]], {}, loosened],
  ['11 of 11 loosen at once', [[11, 11]], {}, loosened],
  ['40 of 100 loosen at once', [[100, 40]], {}, loosened],
  ['small clients are pooled', fleet(10, [1, 1]), {}, loosened],
  ['ten fires need six overrides', [[10, 6]], {}, loosened],
  ['the fourth round after a move may move', [[40, 30]], { moved: 1, round: 5 }, loosened],
  ['a busy client cannot hide a bad rule', [...fleet(9, [20, 15]), [1e6, 0]], {}, loosened],
  [
    'the loosest level disables',
    [[40, 30]],
    { rule: { threshold: 3 } },
    { action: 'disable', to: { enabled: false, threshold: 3 } },
  ],
  [
    'a threshold between levels goes to the next',
    [[40, 30]],
    { id: 'H2_large_read', rule: { threshold: 350 } },
    { to: { threshold: 500 } },
  ],
  ['52 clean fires boost', [[52, 0]], {}, { action: 'boost', to: { weight: 1.1, threshold: 1 } }],
  ['overrides beyond the fires are not counted', [[10, 50]], {}, { evidence: { overrides: 10 } }],
])('%s', (_name, tallies, options, change) => {
  expect(judge(tallies, options).changes).toMatchObject([change]);
});

test.each([
  ['no evidence', [], {}],
  ['too few fires', [[9, 9]], {}],
  ['a rate over 30% that may be chance', [[10, 5]], {}],
  ['a rate under 5% that may be chance', [[51, 0]], {}],
  ['a rate between the lines', [[1000, 150]], {}],
  ['the third round after a move', [[40, 30]], { moved: 1, round: 4 }],
  ['a disabled rule', [[40, 30]], { rule: { enabled: false } }],
  ['a boost at the top weight', [[500, 0]], { rule: { weight: 2 } }],
  ['one busy client against nine', [...fleet(9, [20, 2]), [1e6, 1e6]], {}],
])('nothing moves on %s', (_name, tallies, options) => {
  expect(judge(tallies, options).changes).toEqual([]);
});

const tally = fc
  .tuple(fc.nat(300), fc.nat(100))
  .map(([fires, rate]) => [fires, Math.floor((fires * rate ** 2) / 1e4)]);
const tallies = fc.array(tally, { maxLength: 50, size: 'max' });
const kinds = fc.constantFrom('team', 'public');

test('whatever the evidence, a rule stays in bounds and loosens by one level at most', () => {
  fc.assert(
    fc.property(
      fc.constantFrom(...RULE_IDS),
      fc.array(fc.array(tally), { minLength: 15, maxLength: 30 }),
      (id, rounds) => {
        let rule = defaultHeuristics()[id];
        for (const evidence of rounds) {
          const { heuristics, changes } = judge(evidence, { id, rule });
          const next = heuristics[id];
          const { levels } = CATALOGUE[id];
          expect([0, 1]).toContain(levels.indexOf(next.threshold) - levels.indexOf(rule.threshold));
          expect(next).toEqual(clampRule(id, next));
          expect(heuristics).toEqual({ ...defaultHeuristics(), [id]: changes[0]?.to ?? rule });
          rule = next;
        }
      },
    ),
  );
});

test('the order of the clients, and clients with no fires, make no difference', () => {
  fc.assert(
    fc.property(tallies, kinds, (evidence, kind) => {
      const shuffled = [...evidence.toReversed(), [0, 0], [0, 0]];
      expect(judge(shuffled, { kind })).toEqual(judge(evidence, { kind }));
    }),
  );
});

test('a rule is never penalized when no client is over 30%', () => {
  fc.assert(
    fc.property(tallies, kinds, (evidence, kind) => {
      const content = evidence.map(([fires, overrides]) => [
        fires,
        Math.min(overrides, Math.floor(fires * 0.3)),
      ]);
      expect(judge(content, { kind }).heuristics[H1].weight).toBeGreaterThanOrEqual(1);
    }),
  );
});
