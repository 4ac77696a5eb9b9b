const CONFIDENCE = 0.95;
const BISECTIONS = 60;

export const mean = (values: number[]) =>
  values.reduce((sum, value) => sum + value, 0) / values.length;

/** The 95% confidence interval of the mean. One value says nothing of the spread, and has none. */
export function meanInterval(values: number[]): [low: number, high: number] | undefined {
  if (values.length < 2) return undefined;
  const centre = mean(values);
  const freedom = values.length - 1;
  const squaredError = mean(values.map((value) => (value - centre) ** 2)) / freedom;
  const margin = criticalT(freedom) * Math.sqrt(squaredError);
  return [centre - margin, centre + margin];
}

/** The t that 95% of Student's distribution lies within, on either side of zero. */
export function criticalT(freedom: number): number {
  let [low, high] = [0, Math.PI / 2];
  for (let step = 0; step < BISECTIONS; step++) {
    const angle = (low + high) / 2;
    if (shareWithin(angle, freedom) < CONFIDENCE) low = angle;
    else high = angle;
  }
  return Math.sqrt(freedom) * Math.tan(low);
}

/** P(|T| < √freedom · tan angle), which is a finite series for whole degrees of freedom. */
function shareWithin(angle: number, freedom: number): number {
  const isOdd = freedom % 2 === 1;
  const cosine = Math.cos(angle);
  let sum = 0;
  let term = isOdd ? cosine : 1;
  for (let power = freedom % 2; power <= freedom - 2; power += 2) {
    sum += term;
    term *= (cosine ** 2 * (power + 1)) / (power + 2);
  }
  const series = Math.sin(angle) * sum;
  return isOdd ? (2 / Math.PI) * (angle + series) : series;
}
