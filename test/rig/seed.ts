import fc from 'fast-check';

// Property tests are repeatable by default. FUZZ_SEED and FUZZ_RUNS explore further.
fc.configureGlobal({
  seed: Number(process.env.FUZZ_SEED ?? 20_261_220),
  numRuns: Number(process.env.FUZZ_RUNS ?? 200),
});
