import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../../bench/fleet/random.ts';
import { defaultHeuristics, fpLinesOf, retune } from './index.ts';

const C4 = 'C4_keep_warm';
const ROUNDS = 120;

test.each([
  [
    'H1_redundant_read',
    { penalizeAbove: 0.3, probePassesBelow: 0.25, boostBelow: 0.05, slowness: 1 },
  ],
  [C4, { penalizeAbove: 0.95, probePassesBelow: 0.937, boostBelow: 0.7, slowness: 6 }],
])('the lines of %s', (id, lines) => {
  expect(fpLinesOf(id)).toEqual(lines);
});

/** A pause is two refreshes that are used, or eight that are not, so overrides come in runs. */
function addPause(tally, fpRate, random) {
  const isUsed = random.uniform() < (4 - 4 * fpRate) / (4 - 3 * fpRate);
  tally.fires += isUsed ? 2 : 8;
  tally.overrides += isUsed ? 0 : 8;
}

/** What rounds do to C4 when each client pauses in one round of four, at the same FP rate at any level. */
function actionsOn({ fleet, clients }, fpRate, { seed = 1, enabled = true } = {}) {
  const random = seededRandom(seed);
  const empty = () => Array.from({ length: clients }, () => ({ fires: 0, overrides: 0 }));
  const heuristics = defaultHeuristics();
  heuristics[C4].enabled = enabled;
  let state = { heuristics };
  let tallies = empty();
  const movedInRound = {};
  const actions = [];
  for (let round = 1; round <= ROUNDS; round++) {
    for (const tally of tallies) if (random.uniform() < 0.25) addPause(tally, fpRate, random);
    const evidence = { [C4]: tallies };
    const input = { fleet, round, salt: round, movedInRound, evidence, probeEvidence: evidence };
    const { changes, ...next } = retune({ ...state, ...input });
    state = next;
    const [change] = changes;
    if (change) actions.push(change.action);
    if (change?.restartsEvidence) movedInRound[C4] = round;
    if (change?.restartsEvidence || change?.restartsProbe) tallies = empty();
  }
  return actions;
}

const isPenalty = (action) => action === 'loosen' || action === 'disable';

describe.each([
  { fleet: 'team', clients: 1 },
  { fleet: 'team', clients: 10 },
  { fleet: 'public', clients: 300 },
])('in a $fleet fleet of $clients', (fleet) => {
  test.each([0.85, 0.9])('C4 is not eased off at an FP rate of %d', (fpRate) => {
    const runs = Array.from({ length: 20 }, (_, n) => actionsOn(fleet, fpRate, { seed: n + 1 }));
    expect(runs.flat().filter(isPenalty)).toEqual([]);
  });

  test('C4 is eased off when its refreshes are never used', () => {
    expect(actionsOn(fleet, 1).some(isPenalty)).toBe(true);
  });

  test('C4 that was turned off passes a probe at an FP rate of 85%', () => {
    expect(actionsOn(fleet, 0.85, { enabled: false })).toContain('enable');
  });
});
