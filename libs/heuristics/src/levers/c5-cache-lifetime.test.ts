import { expect, test } from 'vitest';
import { pastConversations, testLever } from '../../../../test/rig/lever-tester.ts';
import { cacheLifetime } from './c5-cache-lifetime.ts';

const STARTED = {
  kind: 'conversation-started',
  now: 0,
  paysByToken: true,
  hasOwnLifetime: false,
  sharesPrefix: false,
  refreshDailyUsd: 0,
};
const WITH_BREAKS = pastConversations(5, { pauses: [8, 12] });

const choosesHour = (past, event = {}, params = {}) =>
  testLever(cacheLifetime, params, { past })({ ...STARTED, ...event }, 'lengthen-cache').length > 0;

test.each([
  ['no history', [], false],
  ['no pauses', pastConversations(20), false],
  ['pauses that an hour bridges', WITH_BREAKS, true],
  ['pauses that outlast an hour', pastConversations(5, { pauses: [70, 600] }), false],
  ['one conversation, however many its pauses', pastConversations(1, { pauses: [9, 9, 9] }), false],
  [
    'one such conversation among others that lose',
    [...pastConversations(1, { pauses: Array(9).fill(9) }), ...pastConversations(4)],
    false,
  ],
  ['a gain of under 3%', pastConversations(20, { requests: 400, pauses: [9] }), false],
  ['subagents alone', WITH_BREAKS.map((agent) => ({ ...agent, isMain: false })), false],
])('with %s, it asks for an hour: %s', (_name, past, isLong) => {
  expect(choosesHour(past)).toBe(isLong);
});

test.each([
  ['for a subscription', { paysByToken: false }, {}],
  ["against the user's own setting", { hasOwnLifetime: true }, {}],
  ['while it is off', {}, { enabled: false }],
  ['where refreshes bridge the pauses for less', { refreshDailyUsd: 1 }, {}],
])('it does not ask for an hour %s', (_name, event, params) => {
  expect(choosesHour(WITH_BREAKS, event, params)).toBe(false);
});

test('refreshes count only as far as they would be made', () => {
  expect(choosesHour(WITH_BREAKS, { refreshDailyUsd: 0.01 })).toBe(true);
  expect(choosesHour(pastConversations(5, { pauses: [50, 55] }), { refreshDailyUsd: 1 })).toBe(
    true,
  );
  const others = { C4_keep_warm: { enabled: false, threshold: 3, weight: 1 } };
  const tell = testLever(cacheLifetime, {}, { past: WITH_BREAKS, others });
  expect(tell({ ...STARTED, refreshDailyUsd: 1 }, 'lengthen-cache')).toHaveLength(1);
});
