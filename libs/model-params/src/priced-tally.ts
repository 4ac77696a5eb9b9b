import type { Tally } from './retune-contract.ts';

/** Short of all, so that the few fires from before an upgrade do not hide a client's dollars for good. */
const LEAST_PRICED_SHARE = 0.9;

/** Gives a tally its net dollars, if the fires that those were counted over are the tally's own. */
export function withDollars(tally: Tally, priced: { fires: number; usd: number }): Tally {
  const isSameStretch =
    priced.fires <= tally.fires && priced.fires >= LEAST_PRICED_SHARE * tally.fires;
  return isSameStretch ? { ...tally, usd: priced.usd } : tally;
}
