import { createHash } from 'node:crypto';

export type Random = ReturnType<typeof seededRandom>;

export function seededRandom(seed: number) {
  const modulus = 2 ** 31 - 1;
  // Hashed, because a Lehmer generator's streams from neighbouring seeds are related.
  let state =
    (createHash('sha256').update(String(seed)).digest().readUInt32BE(0) % (modulus - 1)) + 1;

  function uniform(): number {
    state = (state * 48_271) % modulus;
    return state / modulus;
  }

  function logNormal(sigma: number): number {
    const normal = Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
    return Math.exp(sigma * normal);
  }

  /** The cost grows with the mean, which must stay under about 700. */
  function poisson(mean: number): number {
    const floor = Math.exp(-mean);
    let count = 0;
    for (let product = uniform(); product > floor; product *= uniform()) count++;
    return count;
  }

  return { uniform, logNormal, poisson };
}
