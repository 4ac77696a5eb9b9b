import { wilsonBounds, Z_99 } from './confidence.ts';
import type { Evidence, Tally } from './retune-contract.ts';
import type { Looks } from './retune-memory.ts';
import { isOnSide, overridesOf, percent, type Assessment, type Side } from './retune-assessment.ts';

export const FIRES_TO_VOTE = 5;
export const MIN_VOTES = 20;
/** The margin over one half is what absorbs liars and repeated looks. */
const MAJORITY = 0.55;
/** Clients with too few fires to vote must agree too, once there is one for this many voters. */
const VOTERS_PER_ABSTAINER = 3;

/** Inflated counts reach a vote sooner than honest ones, so early voters can be mostly liars. */
export const isLowTurnout = (voters: number, abstainers: number) =>
  abstainers * VOTERS_PER_ABSTAINER > voters;

/** Counts one vote for each client of a public fleet, so that inflated counts gain no weight. */
export function assessVotes(
  tallies: readonly Tally[],
  threshold: number,
  looks: Looks,
  slowness: number,
): Assessment {
  // In five fires, most clients of a rule that is wrong 90% of the time would see it always wrong.
  const firesToVote = FIRES_TO_VOTE * slowness;
  const { voters, abstainers } = countTurnout(tallies, firesToVote);
  const lowTurnout = isLowTurnout(voters.clients, abstainers.clients);
  const hasEnough = voters.clients >= MIN_VOTES;

  return {
    evidence: voters,
    active: voters.clients + abstainers.clients,
    looks,
    hasEnough,
    leans: (side, line) => countVotes(tallies, firesToVote, side, line) > MAJORITY * voters.clients,
    shows(side, line) {
      if (!hasEnough) return undefined;
      if (lowTurnout && !isOnSide(side, abstainers.overrides / abstainers.fires, line))
        return undefined;
      const votes = countVotes(tallies, firesToVote, side, line);
      const { lower } = wilsonBounds(votes, voters.clients, Z_99);
      if (lower <= MAJORITY) return undefined;
      return `${votes} of ${voters.clients} voting clients had an FP rate ${side} ${percent(line)} at threshold ${threshold}, so their share is at least ${percent(lower)}, over ${percent(MAJORITY)}`;
    },
  };
}

function countTurnout(
  tallies: readonly Tally[],
  firesToVote: number,
): Record<'voters' | 'abstainers', Evidence> {
  const voters = { fires: 0, overrides: 0, clients: 0 };
  const abstainers = { ...voters };
  for (const tally of tallies) {
    if (tally.fires <= 0) continue;
    const group = tally.fires >= firesToVote ? voters : abstainers;
    group.fires += tally.fires;
    group.overrides += overridesOf(tally);
    group.clients++;
  }
  return { voters, abstainers };
}

function countVotes(
  tallies: readonly Tally[],
  firesToVote: number,
  side: Side,
  line: number,
): number {
  let votes = 0;
  for (const tally of tallies) {
    if (tally.fires >= firesToVote && isOnSide(side, overridesOf(tally) / tally.fires, line))
      votes++;
  }
  return votes;
}
