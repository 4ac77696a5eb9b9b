export function percentile(samples: readonly number[], share: number): number {
  const sorted = samples.toSorted((a, b) => a - b);
  return sorted[Math.min(sorted.length - 1, Math.floor(sorted.length * share))] ?? NaN;
}

export const median = (samples: readonly number[]) => percentile(samples, 0.5);

/** How many milliseconds `work` takes. */
export async function timed(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** In milliseconds. On a busy machine, a clock would charge only the longer runs for interruptions. */
export async function leastCpuTime(tries: number, work: () => unknown): Promise<number> {
  let least = Infinity;
  for (let attempt = 0; attempt < tries; attempt++) {
    const before = process.cpuUsage();
    await work();
    const { user, system } = process.cpuUsage(before);
    least = Math.min(least, (user + system) / 1000);
  }
  return least;
}

/** Prints a figure, and whether it meets its target where it has one. */
export function figure(name: string, value: number, unit: string, target: Target = {}): void {
  const { atMost, atLeast } = target;
  const met = value <= (atMost ?? Infinity) && value >= (atLeast ?? -Infinity);
  const bound = atMost === undefined ? `at least ${atLeast}` : `at most ${atMost}`;
  const verdict = (atMost ?? atLeast) === undefined ? '' : `${met ? 'meets' : 'MISSES'} ${bound}`;
  const number = value.toLocaleString('en-US', { maximumFractionDigits: value < 100 ? 2 : 0 });
  console.log(`${name.padEnd(58)}${number.padStart(10)} ${unit.padEnd(6)}${verdict}`.trimEnd());
}

interface Target {
  atMost?: number;
  atLeast?: number;
}
