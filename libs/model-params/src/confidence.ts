/** The normal quantile for a one-sided 95% bound. */
export const Z_95 = 1.645;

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
