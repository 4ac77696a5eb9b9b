import { wilsonBounds, Z_99 } from './confidence.ts';
import { percent } from './retune-assessment.ts';
import type { Fleet, Tally } from './retune-contract.ts';
import { SHARE_CAP } from './retune-pool.ts';
import { FIRES_TO_VOTE, isLowTurnout, MIN_VOTES } from './retune-votes.ts';

/** Gains come in lumps, so a client can be down on a rule that pays. The bar is higher than for a rate. */
const MAJORITY = 0.6;
const MIN_TEAM_FIRES = 30;
const MIN_TEAM_LOSS_USD = 1;
/** A team's losses must be this many times its gains. */
const LOSS_RATIO = 3;

/** What the dollars in a set of tallies show. Clients that report none have no say. */
export interface MoneyAssessment {
  /** Whether they point to a loss, however weakly. */
  leansToLoss: boolean;
  /** The finding in words, if the rule clearly loses money. */
  loss: string | undefined;
}

interface Terms {
  fleet: Fleet | undefined;
  threshold: number;
  slowness: number;
}

export function assessMoney(tallies: readonly Tally[], terms: Terms): MoneyAssessment {
  if (!tallies.some(({ usd = 0 }) => usd < 0)) return { leansToLoss: false, loss: undefined };
  const priced = tallies.filter(({ fires, usd }) => fires > 0 && usd !== undefined);
  return terms.fleet === 'public' ? byVotes(priced, terms) : byPool(priced, terms);
}

const lossesIn = (tallies: readonly Tally[]) => tallies.filter(({ usd = 0 }) => usd < 0).length;

/** One vote a client, so that the size of a claim buys nothing. */
function byVotes(priced: readonly Tally[], { threshold, slowness }: Terms): MoneyAssessment {
  const leansToLoss = lossesIn(priced) > priced.length / 2;
  const voters = priced.filter(({ fires }) => fires >= FIRES_TO_VOTE * slowness);
  const votes = lossesIn(voters);
  const { lower } = wilsonBounds(votes, voters.length, Z_99);
  const abstainers = priced.length - voters.length;
  const restAgree =
    !isLowTurnout(voters.length, abstainers) || lossesIn(priced) - votes > MAJORITY * abstainers;
  const isClear = restAgree && voters.length >= MIN_VOTES && lower > MAJORITY;
  const loss = `${votes} of ${voters.length} voting clients lost money at threshold ${threshold}, so their share is at least ${percent(lower)}, over ${percent(MAJORITY)}`;
  return { leansToLoss, loss: isClear ? loss : undefined };
}

/** No client counts for more than a few times the median client's dollars, either way. */
function byPool(priced: readonly Tally[], { threshold, slowness }: Terms): MoneyAssessment {
  // Whole millionths add up exactly, so the order of the clients cannot matter.
  const amounts = new Float64Array(priced.map(({ usd = 0 }) => Math.round(usd * 1e6)));
  const sizes = amounts.map(Math.abs).sort();
  const cap = SHARE_CAP * (sizes[Math.floor((sizes.length - 1) / 2)] ?? 0);
  let [gained, lost] = [0, 0];
  for (const amount of amounts) {
    if (amount > 0) gained += Math.min(amount, cap);
    else lost += Math.min(-amount, cap);
  }
  const fires = priced.reduce((sum, tally) => sum + tally.fires, 0);
  const net = (lost - gained) / 1e6;
  const isClear =
    fires >= MIN_TEAM_FIRES * slowness &&
    net >= MIN_TEAM_LOSS_USD &&
    lost > LOSS_RATIO * gained &&
    lossesIn(priced) > MAJORITY * priced.length;
  const loss = `${fires} fires at threshold ${threshold} lost $${net.toFixed(2)}, and ${lossesIn(priced)} of ${priced.length} clients lost money`;
  return { leansToLoss: lost > gained, loss: isClear ? loss : undefined };
}
