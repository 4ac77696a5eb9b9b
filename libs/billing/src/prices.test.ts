import { describe, expect, it } from 'vitest';
import { pricesSchema, PriceTable } from './prices.ts';

describe('list prices', () => {
  const table = new PriceTable();

  it.each([
    ['claude-opus-4-20250514', 15, 75, 1.5],
    ['claude-opus-4-0', 15, 75, 1.5],
    ['claude-opus-4-1-20250805', 15, 75, 1.5],
    ['claude-opus-4-5@20251101', 5, 25, 0.5],
    ['claude-opus-4-6[1m]', 5, 25, 0.5],
    ['anthropic/claude-opus-4.8', 5, 25, 0.5],
    ['claude-opus-5', 5, 25, 0.5],
    ['claude-opus-5-5', 4, 20, 0.2],
    ['us.anthropic.claude-sonnet-4-5-20250929-v1:0', 3, 15, 0.3],
    ['claude-sonnet-4@20250514', 3, 15, 0.3],
    ['claude-4-sonnet-20250514', 3, 15, 0.3],
    ['claude-sonnet-5', 2, 10, 0.2],
    ['claude-sonnet-5-5', 2, 10, 0.1],
    ['claude-haiku-4-5-20251001', 1, 5, 0.1],
    ['claude-fable-5', 10, 50, 1],
    ['claude-mythos-5', 10, 50, 1],
    ['claude-fable-5-1', 10, 50, 0.25],
    ['claude-fable-5-2[1m]', 8, 40, 0.2],
  ])('%s', (model, input, output, cacheRead) => {
    expect(table.priceOf(model)).toMatchObject({ input, output, cacheRead });
  });

  it('prices a write at 1.25 times input for five minutes, and twice for an hour', () => {
    expect(table.priceOf('claude-opus-4-6')).toMatchObject({
      cacheWrite5m: 6.25,
      cacheWrite1h: 10,
    });
  });

  it.each(['claude-opus-5-9', 'claude-opus-4-10', 'claude-opus-50', 'llama', '', 'constructor'])(
    'has no price for %j',
    (model) => expect(table.priceOf(model)).toBeUndefined(),
  );
});

describe('overrides', () => {
  it('apply to every spelling of a plain name, unless an exact id has its own', () => {
    const table = new PriceTable({
      'claude-opus-4-6': { input: 4, output: 20 },
      'claude-opus-4-6[1m]': { input: 8, output: 30, cache_write_1h: 9 },
    });
    expect(table.priceOf('eu.anthropic.claude-opus-4-6-v1')).toEqual({
      input: 4,
      output: 20,
      cacheRead: 0.4,
      cacheWrite5m: 5,
      cacheWrite1h: 8,
      fastFactor: 6,
      usOnlyFactor: 1.1,
    });
    expect(table.priceOf('claude-opus-4-6[1m]')).toMatchObject({ input: 8, cacheWrite1h: 9 });
  });

  it.each([{ input: -1, output: 1 }, { input: 1 }, { input: 1, output: 1, cacheRead: 1 }])(
    'refuse %j',
    (price) => expect(pricesSchema.safeParse({ model: price }).success).toBe(false),
  );
});
