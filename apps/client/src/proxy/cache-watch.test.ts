import { noUsage } from '@claude-turbo/billing';
import { expect, test } from 'vitest';
import { CacheWatch } from './cache-watch.ts';

const turn = (usage, changes = {}) => ({
  sentAt: 0,
  model: 'a',
  edited: false,
  usage: { ...noUsage(), ...usage },
  ...changes,
});
const FIRST = { cacheRead: 9000, cacheWrite5m: 1000 };
const MISS = { cacheRead: 2000, cacheWrite5m: 8500 };

test.each([
  ['a miss with an edit', turn(FIRST), turn(MISS, { edited: true }), 8000],
  ['a miss right after an edit', turn(FIRST, { edited: true }), turn(MISS), 8000],
  ['a miss with no edit near', turn(FIRST), turn(MISS), 0],
  ['a hit', turn(FIRST), turn({ cacheRead: 10_000, cacheWrite5m: 500 }, { edited: true }), 0],
  ['an expired cache', turn(FIRST), turn(MISS, { edited: true, sentAt: 301_000 }), 0],
  [
    'a live one-hour cache',
    turn({ cacheWrite1h: 1e4 }),
    turn(MISS, { edited: true, sentAt: 1e6 }),
    8000,
  ],
  ['another model', turn(FIRST), turn(MISS, { edited: true, model: 'b' }), 0],
  ['a compaction', turn(FIRST), turn({ cacheWrite5m: 3000 }, { edited: true }), 0],
  [
    'a client that does not cache',
    turn({ input: 9000 }),
    turn({ input: 9500 }, { edited: true }),
    0,
  ],
])('%s', (_name, before, now, missed) => {
  const watch = new CacheWatch();
  watch.missedTokens('c', before);
  expect(watch.missedTokens('c', now)).toBe(missed);
});
