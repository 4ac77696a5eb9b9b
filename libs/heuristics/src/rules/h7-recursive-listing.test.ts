import { expect, test } from 'vitest';
import { fakeAgent, lines } from '../../../../test/rig/fake-agent.ts';

const run = (command, output = lines(200)) =>
  fakeAgent({ only: 'H7_recursive_listing', threshold: 50 }).bash(command, output);

test.each(['ls -R', 'ls -laR src', 'tree', 'find . -type f'])('%s is bounded', async (command) => {
  const { text } = await run(command);
  expect(text).toBe(
    `${lines(50)}\n[claude-turbo: 150 more lines left out. Whole listing: /originals/call1.txt]`,
  );
});

test.each([
  'ls -lr',
  'tree -L 2',
  'tree -J',
  'find . -maxdepth 2',
  'find . -exec cat {} +',
  'find . | sort',
  'ls -R; cat a',
])('%s is left alone', async (command) => expect((await run(command)).rule).toBeUndefined());

test("errors and tree's count survive the cut", async () => {
  const ending = "find: './private': Permission denied\n12 directories, 188 files";
  const { text } = await run('tree', `${lines(200)}\n${ending}`);
  expect(text.endsWith(ending)).toBe(true);
  expect(text).toContain('150 more lines');
});
