import { expect, test } from 'vitest';
import { cacheAfter, cacheStateAt, missedTokens } from './cache.ts';
import { noUsage } from './cost.ts';

const usageOf = (counts) => ({ ...noUsage(), ...counts });
const after = (...requests) =>
  requests.reduce(
    (cache, counts) =>
      cacheAfter({ sentAt: 0, endedAt: 0, model: 'm', usage: usageOf(counts) }, cache),
    undefined,
  );
const HOUR = { cacheWrite1h: 50_000 };

test.each([
  ['five-minute writes', 'cold', [{ cacheWrite5m: 50_000 }]],
  ['one-hour writes', 'warm', [HOUR]],
  ['a request that only reads', 'warm', [HOUR, { cacheRead: 50_000 }]],
  [
    'writes of both kinds',
    'warm',
    [HOUR, { cacheRead: 50_000, cacheWrite1h: 1, cacheWrite5m: 900 }],
  ],
  [
    'a five-minute write in a one-hour conversation',
    'warm',
    [HOUR, { cacheRead: 50_000, cacheWrite5m: 900 }],
  ],
  ['a move to five minutes for good', 'cold', [HOUR, { cacheRead: 50_000, cacheWrite5m: 60_000 }]],
])('310 seconds after %s, the cache is %s', (_name, state, requests) => {
  expect(cacheStateAt(after(...requests), 310_000)).toBe(state);
});

test.each([
  [49_000, 0],
  [48_999, 1001],
])('a read of %i of 50,000 cached tokens has missed %i', (cacheRead, missed) => {
  expect(missedTokens(usageOf(HOUR), usageOf({ cacheRead }))).toBe(missed);
});
