import fc from 'fast-check';

const USUAL_RUNS = 200;
const numRuns = Number(process.env.FUZZ_RUNS ?? USUAL_RUNS);

// Property tests are repeatable by default. FUZZ_SEED and FUZZ_RUNS explore further.
fc.configureGlobal({ seed: Number(process.env.FUZZ_SEED ?? 20_261_220), numRuns });

/** For a property that takes more or fewer runs than the others. FUZZ_RUNS scales it too. */
export const runs = (usual: number) => ({ numRuns: Math.ceil((usual * numRuns) / USUAL_RUNS) });
