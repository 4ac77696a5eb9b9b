import { wilsonBounds, Z_95, Z_98, zForLook } from './confidence.ts';
import type { Tally } from './retune-contract.ts';
import { countLook, type Looks } from './retune-memory.ts';
import { isOnSide, overridesOf, percent, type Assessment } from './retune-assessment.ts';

export const MIN_FIRES = 10;
const AMPLE_FIRES = 300;
/** No client weighs more than this many times the median client. */
export const SHARE_CAP = 3;
/** "Under" needs less proof: it only changes a weight, or passes a probe that has a margin of its own. */
const Z_RANGE = { over: [Z_98, 3.3], under: [Z_95, 2.6] } as const;
/** Fractions of a power of two add up exactly, so the order of the clients cannot matter. */
const STEPS_PER_COUNT = 1024;

/**
 * Assesses a team's tallies as one pool.
 * @param share How much of the team the tallies come from: less than 1 for a probe's cohort.
 */
export function assessPool(
  tallies: readonly Tally[],
  threshold: number,
  earlier: Looks,
  share: number,
): Assessment {
  const active = tallies.filter((tally) => tally.fires > 0);
  const cap = shareCap(active);
  const total = addUp(active, cap);
  const { fires, overrides } = total;
  const looks = fires < MIN_FIRES ? earlier : countLook(earlier, fires);
  const discount = share < 1 ? 1 + excessSpread(active, cap, total) * (1 - share) : 1;

  return {
    evidence: { fires, overrides, clients: active.length },
    active: active.length,
    looks,
    hasEnough: fires >= AMPLE_FIRES,
    leans: (side, line) => isOnSide(side, overrides / fires, line),
    shows(side, line) {
      if (fires < MIN_FIRES) return undefined;
      const z = zForLook(looks.count, Z_RANGE[side]);
      const { lower, upper } = wilsonBounds(overrides / discount, fires / discount, z);
      if (!isOnSide(side, side === 'over' ? lower : upper, line)) return undefined;
      const bound = side === 'over' ? `at least ${percent(lower)}` : `at most ${percent(upper)}`;
      return `${overrides} of ${fires} fires at threshold ${threshold} were overridden, so the FP rate is ${bound}, ${side} ${percent(line)}`;
    },
  };
}

/** No client counts for more fires than this. */
function shareCap(active: readonly Tally[]): number {
  const volumes = new Float64Array(active.length);
  active.forEach((tally, index) => (volumes[index] = tally.fires));
  const median = volumes.sort()[Math.floor((volumes.length - 1) / 2)] ?? 0;
  return Math.max(MIN_FIRES, SHARE_CAP * median);
}

/** A client over the cap is scaled down to it, keeping its own FP rate. */
function cappedOverrides(tally: Tally, cap: number): number {
  if (tally.fires <= cap) return overridesOf(tally);
  return Math.round((overridesOf(tally) / tally.fires) * cap * STEPS_PER_COUNT) / STEPS_PER_COUNT;
}

function addUp(active: readonly Tally[], cap: number): Tally {
  let fires = 0;
  let overrides = 0;
  for (const tally of active) {
    fires += Math.min(tally.fires, cap);
    overrides += cappedOverrides(tally, cap);
  }
  return { fires, overrides: Math.round(overrides) };
}

/**
 * How much more the clients differ than chance explains, as a multiple of chance's variance.
 * However many fires a few clients report, they say only so much about the clients left out.
 */
function excessSpread(active: readonly Tally[], cap: number, total: Tally): number {
  const rate = total.overrides / total.fires;
  const byChance = total.fires * rate * (1 - rate);
  if (active.length < 2 || byChance === 0) return 0;
  let squares = 0;
  for (const tally of active) {
    squares += (cappedOverrides(tally, cap) - rate * Math.min(tally.fires, cap)) ** 2;
  }
  const observed = (squares * active.length) / (active.length - 1);
  return Math.max(0, observed / byChance - 1);
}
