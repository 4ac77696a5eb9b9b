import { wilsonBounds, Z_99 } from './confidence.ts';
import type { Tally } from './retune-contract.ts';
import type { Looks } from './retune-memory.ts';
import { isOn, overridesOf, percent, type Reading } from './retune-reading.ts';

const FIRES_TO_VOTE = 5;
export const MIN_VOTES = 20;
/** The margin over one half is what absorbs liars and repeated looks. */
const MAJORITY = 0.55;
/** Clients with too few fires to vote are heard once there is one of them for this many voters. */
const VOTERS_PER_ABSTAINER = 3;

/** Reads a public fleet's tallies as one vote for each client, so that volume buys nothing. */
export function readVotes(tallies: readonly Tally[], threshold: number, looks: Looks): Reading {
  const voters = tallies.filter(({ fires }) => fires >= FIRES_TO_VOTE);
  const abstainers = tallies.filter(({ fires }) => fires > 0 && fires < FIRES_TO_VOTE);
  // Inflated counts reach a vote sooner than honest ones, so early voters can be mostly liars.
  const lowTurnout = abstainers.length * VOTERS_PER_ABSTAINER > voters.length;
  const unheard = addUp(abstainers);

  return {
    evidence: { ...addUp(voters), clients: voters.length },
    active: voters.length + abstainers.length,
    looks,
    ample: voters.length >= MIN_VOTES,
    shows(side, line) {
      if (voters.length < MIN_VOTES) return undefined;
      if (lowTurnout && !isOn(side, unheard.overrides / unheard.fires, line)) return undefined;
      const votes = voters.filter((voter) => isOn(side, overridesOf(voter) / voter.fires, line));
      const { lower } = wilsonBounds(votes.length, voters.length, Z_99);
      if (lower <= MAJORITY) return undefined;
      return `${votes.length} of ${voters.length} voting clients had an FP rate ${side} ${percent(line)} at threshold ${threshold}, so their share is at least ${percent(lower)}, over ${percent(MAJORITY)}`;
    },
  };
}

function addUp(tallies: readonly Tally[]): Tally {
  return {
    fires: tallies.reduce((sum, tally) => sum + tally.fires, 0),
    overrides: tallies.reduce((sum, tally) => sum + overridesOf(tally), 0),
  };
}
