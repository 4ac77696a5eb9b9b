import { cacheAfter, noUsage } from '@claude-turbo/billing';
import { expect, test } from 'vitest';
import { pastConversations, testLever } from '../../../../test/rig/lever-tester.ts';
import { keepWarm } from './c4-keep-warm.ts';

const cacheOf = (counts) =>
  cacheAfter({ sentAt: 0, endedAt: 0, model: 'm', usage: { ...noUsage(), ...counts } });
const PAUSE = {
  kind: 'pause',
  now: 0,
  isMainAgent: true,
  paysByToken: true,
  sharesPrefix: false,
  cache: cacheOf({ cacheWrite5m: 100_000 }),
  refreshes: [],
  waitingFor: () => 'user',
  maySpend: () => true,
};

/** How many refreshes a pause gets that never ends. */
function refreshesIn(waitingFor, world = {}, { threshold = 8, refreshes = [] } = {}) {
  const tell = testLever(keepWarm, { threshold }, world);
  const made = [...refreshes];
  for (;;) {
    const [refresh] = tell({ ...PAUSE, refreshes: made, waitingFor: () => waitingFor });
    if (!refresh) return made.length - refreshes.length;
    made.push(refresh);
  }
}

test('it refreshes thirty seconds before the cache expires, at the price of a read', () => {
  expect(testLever(keepWarm, { threshold: 2 })(PAUSE)).toEqual([
    {
      kind: 'refresh-cache',
      at: 270_000,
      expectedUsd: expect.closeTo(0.03, 9),
      threshold: 2,
      waitingFor: 'user',
    },
  ]);
});

test.each([
  ['for a subagent', { isMainAgent: false }],
  ['for a subscription', { paysByToken: false }],
  ['past the daily cap', { maySpend: () => false }],
  ['once the cache has expired', { now: 300_000 }],
  ['so late that the cache may expire on the way', { now: 295_000 }],
  ['where nothing is cached', { cache: cacheOf({ input: 100_000 }) }],
  [
    'a prompt that is hardly more than the shared prefix',
    { sharesPrefix: true, cache: cacheOf({ cacheWrite5m: 18_000 }) },
  ],
])('it does not refresh %s', (_name, changes) => {
  expect(testLever(keepWarm)({ ...PAUSE, ...changes })).toEqual([]);
});

test.each([
  ['claude-opus-4-6', 2, 10],
  ['claude-opus-5-5', 5, 22],
  ['claude-fable-5-1', 8, 47],
])('with no history, %s gets %i refreshes for the user and %i for work', (model, user, work) => {
  expect([refreshesIn('user', { model }), refreshesIn('work', { model })]).toEqual([user, work]);
});

test("it learns the chance of the user's return", () => {
  const withPauses = (...pauses) =>
    refreshesIn('user', { past: pastConversations(20, { pauses }) });
  expect([withPauses(), withPauses(7), withPauses(7, 12, 16), withPauses(600)]).toEqual([
    0, 1, 3, 0,
  ]);
});

test('its threshold counts only the refreshes that were made for the user', () => {
  const world = { model: 'claude-fable-5-1' };
  const refreshes = Array(3).fill({ threshold: 2, waitingFor: 'work' });
  expect(refreshesIn('user', world, { threshold: 2, refreshes })).toBe(2);
  expect(refreshesIn('work', world, { threshold: 1 })).toBeGreaterThan(20);
});

test('the refreshes of one pause never cost more than the miss, however sure the return', () => {
  const pauses = Array.from({ length: 40 }, (_, n) => 7 + 4.5 * n);
  const past = pauses
    .slice(0, 16)
    .flatMap((minutes, n) =>
      pastConversations(2 ** Math.max(0, 12 - n), { pauses: [minutes], forWork: true }),
    );
  // A miss costs 11.5 reads.
  expect(refreshesIn('work', { past })).toBe(11);
});

test.each([
  ['kept-warm', 0],
  ['warm', 2],
  ['cold', 2],
  [undefined, 2],
])('two refreshes that end with the cache %s are %i overrides', (cache, overrides) => {
  const ended = { kind: 'pause-ended', refreshes: Array(2).fill({ threshold: 2 }), cache };
  expect(testLever(keepWarm)(ended, 'override')).toHaveLength(overrides);
});
