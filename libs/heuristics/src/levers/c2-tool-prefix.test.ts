import { expect, test } from 'vitest';
import { offeredTool } from '../../../../apps/client/src/agents/claude-code/lever-tools.ts';
import { MINUTE, pastConversations, testLever } from '../../../../test/rig/lever-tester.ts';
import { toolPrefix } from './c2-tool-prefix.ts';

const names = ['Bash', 'Workflow', 'Novel', 'mcp__db__query'];
const tools = names.map((name) => offeredTool(name, 2900, 'Does a thing. At length.'));
const past = (count, used = []) => Array(count).fill({ offered: names, used });
const OPENING = {
  kind: 'opening',
  tools,
  history: [],
  sharesPrefix: false,
  cacheLifetime: 5 * MINUTE,
};
const deferral = (history) => testLever(toolPrefix)({ ...OPENING, history }, 'defer-tools')[0];

test.each([
  ['no history', [], ['Workflow']],
  ['one use', past(1, ['Workflow']), ['Workflow']],
  ['two uses', past(2, ['Workflow']), []],
  ['twenty conversations with no use', past(20), ['Workflow', 'Novel']],
  ['use in a tenth of conversations', [...past(27), ...past(3, ['Novel'])], ['Workflow']],
])('C2 with %s', (_name, history, deferred) => {
  expect(deferral(history)?.tools ?? []).toEqual(deferred);
});

test.each([
  ['no history', 'claude-opus-4-6', [], false],
  ['long conversations', 'claude-opus-4-6', pastConversations(5, { requests: 150 }), true],
  [
    'the same, where reads are cheap',
    'claude-fable-5-1',
    pastConversations(5, { requests: 150 }),
    false,
  ],
  ['short conversations', 'claude-opus-4-6', pastConversations(5, { requests: 10 }), false],
  [
    'long ones that often go cold',
    'claude-opus-4-6',
    pastConversations(5, { requests: 150, pauses: [9, 9] }),
    false,
  ],
])('C2 gives up the shared prefix with %s', (_name, model, past, defers) => {
  const tell = testLever(toolPrefix, {}, { model, past });
  expect(tell({ ...OPENING, sharesPrefix: true }, 'defer-tools')).toHaveLength(Number(defers));
});

test('C2 names a tool that it does not know by its first sentence', () => {
  expect(deferral(past(20, ['Workflow'])).note).toMatch(/: Novel \(Does a thing\)\.$/);
});

test('each deferred tool that is loaded costs a round trip, and only the first is an override', () => {
  const tell = testLever(toolPrefix);
  const use = (...used) =>
    tell({ kind: 'tools-used', tools: used, deferred: ['Workflow', 'Novel'], threshold: 10 }).slice(
      1,
    );
  const work = { kind: 'extra-work', roundTrips: 1, rewrittenTokens: 1000 };

  expect(use(tools[0], tools[1])).toEqual([work, { kind: 'override', threshold: 10 }]);
  expect(use(tools[1])).toEqual([]);
  expect(use(tools[1], tools[2])).toEqual([work]);
});
