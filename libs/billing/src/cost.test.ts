import { expect, it } from 'vitest';
import { carryRates, noUsage, requestCost, roundTripDollars, total } from './cost.ts';
import { roundTripCost } from './equivalents.ts';
import { PriceTable } from './prices.ts';

const opus = new PriceTable().priceOf('claude-opus-4-6');
const usage = (tokens) => ({ ...noUsage(), ...tokens });

it('bills each class of token at its own price', () => {
  const tokens = {
    input: 200,
    cacheWrite5m: 4000,
    cacheWrite1h: 1000,
    cacheRead: 9e4,
    output: 800,
  };
  // $0.001 + $0.025 + $0.01 + $0.045 + $0.02
  expect(total(requestCost(tokens, opus))).toBeCloseTo(0.101, 9);
});

it('applies a long-context surcharge only above its limit', () => {
  const haiku = new PriceTable().priceOf('claude-haiku-5-5');
  expect(total(requestCost(usage({ input: 100_000 }), haiku))).toBeCloseTo(0.01, 9);
  expect(total(requestCost(usage({ input: 100_000, cacheRead: 1e5 }), haiku))).toBeCloseTo(
    0.055,
    9,
  );
});

it.each([
  [{ cacheWrite5m: 10 }, 6.25, 0.5],
  [{ cacheWrite1h: 10 }, 10, 0.5],
  [{ cacheWrite5m: 30, cacheWrite1h: 10 }, 7.1875, 0.5],
  [{ cacheRead: 10 }, 6.25, 0.5],
  [{ input: 10 }, 5, 5],
])(
  'a token carried in a request of %j is written at $%d and read at $%d',
  (tokens, write, read) => {
    const rates = carryRates(usage(tokens), opus);
    expect(rates.write * 1e6).toBeCloseTo(write, 9);
    expect(rates.read * 1e6).toBeCloseTo(read, 9);
  },
);

it('prices a round trip as the weight gate does: 12,000 input tokens at a context of 96k', () => {
  expect(roundTripCost(96_000)).toBe(12_000);
  expect(roundTripDollars(usage({ cacheRead: 96_000 }), opus)).toBeCloseTo(0.06, 9);
});
