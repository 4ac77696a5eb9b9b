import { wilsonBounds, Z_95, Z_98, zForLook } from './confidence.ts';
import type { Tally } from './retune-contract.ts';
import { lookAt, type Looks } from './retune-memory.ts';
import { isOn, overridesOf, percent, type Reading } from './retune-reading.ts';

export const MIN_FIRES = 10;
const AMPLE_FIRES = 300;
/** No client weighs more than this many times the median client. */
const SHARE_CAP = 3;
/** "Under" needs less: it only changes a weight, or passes a probe that has a margin of its own. */
const Z_RANGE = { over: [Z_98, 3.3], under: [Z_95, 2.6] } as const;
/** Multiples of a power of two add up exactly, so the order of the clients cannot matter. */
const GRAIN = 1024;

/**
 * Reads a team's tallies as one pool.
 * @param share How much of the team the tallies come from: less than 1 for a probe's cohort.
 */
export function readPool(
  tallies: readonly Tally[],
  threshold: number,
  earlier: Looks,
  share: number,
): Reading {
  const clients = capShares(tallies.filter((tally) => tally.fires > 0));
  const fires = clients.reduce((sum, client) => sum + client.fires, 0);
  const overrides = Math.round(clients.reduce((sum, client) => sum + client.overrides, 0));
  const looks = fires < MIN_FIRES ? earlier : lookAt(earlier, fires);
  const discount = share < 1 ? 1 + excessSpread(clients, { fires, overrides }) * (1 - share) : 1;

  return {
    evidence: { fires, overrides, clients: clients.length },
    active: clients.length,
    looks,
    ample: fires >= AMPLE_FIRES,
    shows(side, line) {
      if (fires < MIN_FIRES) return undefined;
      const z = zForLook(looks.count, Z_RANGE[side]);
      const { lower, upper } = wilsonBounds(overrides / discount, fires / discount, z);
      if (!isOn(side, side === 'over' ? lower : upper, line)) return undefined;
      const bound = side === 'over' ? `at least ${percent(lower)}` : `at most ${percent(upper)}`;
      return `${overrides} of ${fires} fires at threshold ${threshold} were overridden, so the FP rate is ${bound}, ${side} ${percent(line)}`;
    },
  };
}

/** Scales down any client that is much busier than the rest, keeping its own FP rate. */
function capShares(active: readonly Tally[]): Tally[] {
  const volumes = new Float64Array(active.map((tally) => tally.fires)).sort();
  const median = volumes[Math.floor((volumes.length - 1) / 2)] ?? 0;
  const cap = Math.max(MIN_FIRES, SHARE_CAP * median);
  return active.map((tally) => {
    const fires = Math.min(tally.fires, cap);
    const overrides = (overridesOf(tally) * fires) / tally.fires;
    return { fires, overrides: Math.round(overrides * GRAIN) / GRAIN };
  });
}

/**
 * How much more the clients differ than chance explains, as a multiple of chance's variance.
 * However many fires a few clients report, they say only so much about the clients left out.
 */
function excessSpread(clients: readonly Tally[], total: Tally): number {
  const rate = total.overrides / total.fires;
  const byChance = total.fires * rate * (1 - rate);
  if (clients.length < 2 || byChance === 0) return 0;
  const squares = clients.reduce((sum, { fires, overrides }) => {
    return sum + (overrides - rate * fires) ** 2;
  }, 0);
  const observed = (squares * clients.length) / (clients.length - 1);
  return Math.max(0, observed / byChance - 1);
}
