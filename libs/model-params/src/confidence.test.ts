import fc from 'fast-check';
import { expect, test } from 'vitest';
import { wilsonBounds, Z_95 } from './confidence.ts';

test('no trials say nothing', () => {
  expect(wilsonBounds(0, 0, Z_95)).toEqual({ lower: 0, upper: 1 });
});

test('each bound is the rate from which the observation lies z standard errors away', () => {
  fc.assert(
    fc.property(fc.nat(1e4), fc.integer({ min: 1, max: 1e4 }), (hits, misses) => {
      const trials = hits + misses;
      const { lower, upper } = wilsonBounds(hits, trials, Z_95);
      const error = (rate) => Z_95 * Math.sqrt((rate * (1 - rate)) / trials);
      expect(lower + error(lower)).toBeCloseTo(hits / trials, 6);
      expect(upper - error(upper)).toBeCloseTo(hits / trials, 6);
    }),
  );
});
