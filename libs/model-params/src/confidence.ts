/** The normal quantile for a one-sided 95% bound. */
export const Z_95 = 1.645;
export const Z_98 = 2.054;
export const Z_99 = 2.326;

/**
 * Testing the same growing counts every round would sooner or later find a fluke. With this quantile
 * the nth test has at most 1/n² of the first one's risk. The cap lets a long-tested rule still move.
 */
export function zForLook(look: number, [first, cap]: readonly [number, number]): number {
  return Math.min(cap, Math.sqrt(first ** 2 + 4 * Math.log(Math.max(1, look))));
}

/** Wilson score bounds on a rate. Unlike the plain normal interval, it holds near 0 and 1. */
export function wilsonBounds(hits: number, trials: number, z: number) {
  if (trials <= 0) return { lower: 0, upper: 1 };
  const rate = Math.min(1, hits / trials);
  const spread = (z * z) / trials;
  const centre = rate + spread / 2;
  const margin = z * Math.sqrt((rate * (1 - rate) + spread / 4) / trials);
  return {
    lower: Math.max(0, (centre - margin) / (1 + spread)),
    upper: Math.min(1, (centre + margin) / (1 + spread)),
  };
}
