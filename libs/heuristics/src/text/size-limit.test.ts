import { expect, test } from 'vitest';
import { fakeAgent, lines } from '../../../../test/rig/fake-agent.ts';

test.each([
  ['D1_log', './serve', (n) => `12:00:00 INFO request ${n} was served`],
  ['D3_json', './orders', (n) => `{"id":${n},"state":"paid","total":12}`],
  ['D4_search', 'grep -rn lookup .', (n) => `src/a.ts:${n}:const answer = lookup()`],
])('%s passes over a result that is too large', async (rule, command, line) => {
  const ruleFor = async (count) => (await fakeAgent().bash(command, lines(count, line))).rule;
  expect(await ruleFor(5000)).toBe(rule);
  expect(await ruleFor(10_000)).toBe(rule === 'D4_search' ? undefined : 'P3_large_result');
  expect(await ruleFor(100_001)).toBeUndefined();
});

test('an output that was too large to note is not taken for the one before it', async () => {
  const agent = fakeAgent({ only: 'D2_diff' });
  await agent.bash('./report', lines(100));
  await agent.bash('./report', lines(20_001, String));
  expect((await agent.bash('./report', lines(100))).rule).toBeUndefined();
});
