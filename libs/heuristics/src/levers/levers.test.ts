import { expect, test } from 'vitest';
import { chooseDeferred, describeDeferred } from './c2-tool-prefix.ts';
import { clearingAt } from './c3-cold-clear.ts';

const names = ['Bash', 'Workflow', 'Novel', 'mcp__db__query'];
const tools = names.map((name) => ({ name, description: 'Does a thing. At length.', bytes: 3000 }));
const past = (count, used = []) => Array(count).fill({ offered: names, used });

test.each([
  ['no history', [], ['Workflow']],
  ['one use', past(1, ['Workflow']), ['Workflow']],
  ['two uses', past(2, ['Workflow']), []],
  ['twenty conversations with no use', past(20), ['Workflow', 'Novel']],
  ['use in a tenth of conversations', [...past(27), ...past(3, ['Novel'])], ['Workflow']],
])('C2 with %s', (_name, history, deferred) => {
  expect(chooseDeferred(tools, history, 10).map(({ name }) => name)).toEqual(deferred);
});

test('C2 names a tool that it does not know by its first sentence', () => {
  expect(describeDeferred([tools[2]])).toMatch(/: Novel \(Does a thing\)\.$/);
});

test.each([
  ['all but the last ten', 30, 2000, 0, 20],
  ['nothing where too little would go', 30, 100, 0, 0],
  ['no further where little has been added', 31, 2000, 20, 20],
  ['nothing in a short conversation', 8, 9000, 0, 0],
])('C3 clears %s', (_name, uses, tokens, cleared, expected) => {
  const start = { resultTokens: Array(uses).fill(tokens), cleared, contextTokens: 80_000 };
  expect(clearingAt(start, { enabled: true, weight: 1, threshold: 10 })).toBe(expected);
});
