import { describe, expect, test } from 'vitest';
import { fleetsLyingOfDollars, MONEY, scoreMoney } from '../../../bench/fleet/money.ts';
import { plainPolicy, realPolicy } from '../../../bench/fleet/policies.ts';
import {
  CHANGING,
  CLEAR,
  HONEST_FLEETS,
  lyingFleets,
  NEAR_A_LINE,
  OFF,
} from '../../../bench/fleet/scenarios.ts';
import { isRight, scoreRun, scoreRuns } from '../../../bench/fleet/score.ts';

const harmless = { wrongMoves: 0, reversals: 0 };
const runAll = (policy, fleet, scenarios, seeds) =>
  scenarios.flatMap((scenario) => scoreRuns(policy, fleet, scenario, seeds));

test('the score knows a right level, a wrong move and a reversal', () => {
  const curve = [0.45, 0.2, 0.1, 0.04, 0.02];
  expect([0, 1, 2, 3, 4, OFF].filter((level) => isRight(curve, level))).toEqual([1]);
  const steps = [
    { from: 1, to: 0 },
    { from: 0, to: 1 },
    { from: 1, to: 2 },
    { from: 2, to: 1 },
    { from: 1, to: 1, boosted: true },
  ];
  expect(scoreRun(curve, steps)).toEqual({
    right: true,
    settledIn: 4,
    wrongMoves: 2,
    reversals: 2,
    wrongBoosts: 1,
  });
});

describe.each(HONEST_FLEETS)('an honest $kind fleet of $clients', (fleet) => {
  const seeds = fleet.kind === 'team' ? 3 : 1;

  test('reaches the right level, within 20 rounds if it is public', () => {
    for (const score of runAll(realPolicy, fleet, CLEAR, seeds)) {
      expect(score).toMatchObject({ ...harmless, right: true });
      if (fleet.kind === 'public') expect(score.settledIn).toBeLessThanOrEqual(20);
    }
  });

  test('makes no wrong move near a line', () => {
    for (const score of runAll(realPolicy, fleet, NEAR_A_LINE, seeds)) {
      expect(score).toMatchObject(harmless);
    }
  });

  test.each(CHANGING)('follows a rule that is $name, as the plain rule does not', (scenario) => {
    expect(scoreRuns(realPolicy, fleet, scenario, 1)).toMatchObject([{ ...harmless, right: true }]);
    expect(scoreRuns(plainPolicy, fleet, scenario, 1)).toMatchObject([{ right: false }]);
  });
});

test.each([...lyingFleets(0.1, 200), ...lyingFleets(0.2, 200)])(
  'a share of $liars.share claiming a rate of $liars.rate turns only the plain rule',
  (fleet) => {
    const scenarios = [...CLEAR, ...NEAR_A_LINE];
    for (const score of runAll(realPolicy, fleet, scenarios, 1)) {
      expect(score).toMatchObject(harmless);
    }
    const plain = runAll(plainPolicy, fleet, scenarios, 1);
    expect(plain.some((score) => score.wrongMoves > 0)).toBe(true);
  },
);

describe.each([...HONEST_FLEETS.slice(0, 2), ...fleetsLyingOfDollars(0.2, 200)])(
  'with dollars from %j',
  (fleet) => {
    test.each(MONEY)('a rule that $name ends at the right level', (scenario) => {
      expect(scoreMoney(realPolicy, fleet, scenario, 1)).toMatchObject({
        right: true,
        wrongMoves: 0,
      });
    });
  },
);
