import { cacheAfter, noUsage } from '@claude-turbo/billing';
import { expect, test } from 'vitest';
import { testLever } from '../../../../test/rig/lever-tester.ts';
import { keepWarm } from './c4-keep-warm.ts';

const cacheOf = (counts) =>
  cacheAfter({ sentAt: 0, endedAt: 0, model: 'm', usage: { ...noUsage(), ...counts } });
const PAUSE = {
  kind: 'pause',
  now: 0,
  isMainAgent: true,
  paysByToken: true,
  cache: cacheOf({ cacheWrite5m: 100_000 }),
  refreshes: 0,
  maySpend: () => true,
};

test('it refreshes thirty seconds before the cache expires, at the price of a read', () => {
  expect(testLever(keepWarm)(PAUSE)).toEqual([
    { kind: 'refresh-cache', at: 270_000, expectedUsd: expect.closeTo(0.03, 9), threshold: 1 },
  ]);
});

test.each([
  ['for a subagent', { isMainAgent: false }],
  ['for a subscription', { paysByToken: false }],
  ['past its threshold', { refreshes: 1 }],
  ['past the daily cap', { maySpend: () => false }],
  ['once the cache has expired', { now: 300_000 }],
  ['where nothing is cached', { cache: cacheOf({ input: 100_000 }) }],
])('it does not refresh %s', (_name, changes) => {
  expect(testLever(keepWarm)({ ...PAUSE, ...changes })).toEqual([]);
});

test.each([
  ['kept-warm', 0],
  ['warm', 2],
  ['cold', 2],
  [undefined, 2],
])('two refreshes that end with the cache %s are %i overrides', (cache, overrides) => {
  const ended = { kind: 'pause-ended', refreshes: [2, 2], cache };
  expect(testLever(keepWarm)(ended, 'override')).toHaveLength(overrides);
});
