import { billedTokens, promptTokens } from '@claude-turbo/billing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runs } from '../../../../../test/rig/seed.ts';
import { largestUsage, recordedUsage } from './usage.ts';

const counts = (input, written, read, output) => ({
  input_tokens: input,
  cache_creation_input_tokens: written,
  cache_read_input_tokens: read,
  output_tokens: output,
});
const inPasses = (...passes) => ({
  ...counts(...[0, 1, 2, 3].map((at) => passes.reduce((sum, pass) => sum + pass[at], 0))),
  iterations: passes.map((pass) => ({ type: 'message', ...counts(...pass) })),
});

test.each([
  ['hits', [5, 1000, 50_000, 100], 50_000],
  ['misses', [5, 51_000, 0, 100], 0],
])(
  'with two passes of which the first %s, the context is that of the last',
  (_name, first, read) => {
    const usage = recordedUsage(inPasses(first, [3, 700, 51_000, 200]));
    expect(promptTokens(usage)).toBe(51_703);
    expect(usage.cacheRead).toBe(read);
  },
);

test("a compaction by the API is billed, and is not the context's size", () => {
  const reported = inPasses([20_000, 0, 0, 500]);
  reported.iterations.push({ type: 'compaction', ...counts(180_000, 0, 0, 3000) });
  const usage = recordedUsage(reported);
  expect(promptTokens(usage)).toBe(20_000);
  expect(billedTokens(usage)).toMatchObject({ input: 200_000, output: 3500 });
});

test('every token is billed once, whichever line of a response comes first', () => {
  const pass = fc.array(fc.nat(99_999), { minLength: 4, maxLength: 4 });
  fc.assert(
    fc.property(fc.array(pass, { minLength: 1 }), fc.boolean(), (passes, isReversed) => {
      const whole = inPasses(...passes);
      const lines = [counts(...passes[0]), whole].map(recordedUsage);
      const billed = billedTokens(largestUsage(...(isReversed ? lines.reverse() : lines)));
      const { input, cacheWrite5m, cacheRead, output } = billed;
      expect(whole).toMatchObject(counts(input, cacheWrite5m, cacheRead, output));
    }),
    runs(200),
  );
});

test.each([null, 7, [null, 'text', { type: 'new' }]].map((each) => [each]))(
  'iterations of %j change nothing',
  (iterations) => {
    const reported = counts(1, 2, 3, 4);
    expect(recordedUsage({ ...reported, iterations })).toEqual(recordedUsage(reported));
  },
);
