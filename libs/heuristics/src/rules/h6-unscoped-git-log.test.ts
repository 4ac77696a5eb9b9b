import { expect, test } from 'vitest';
import { fakeAgent, lines } from '../../../../test/rig/fake-agent.ts';

const sha = (n) => String(n).padStart(7, '0').padEnd(40, 'a');
const commit = (n) =>
  `commit ${sha(n)}${n === 1 ? ' (HEAD -> main)' : ''}\nAuthor: A <a@example.invalid>\nDate:   Today\n\n` +
  `    Subject ${n}\n    continued\n    \n    commit ${sha(0)}\n    A body.\n`;
const LOG = lines(40, commit);
const run = (command, output = LOG) =>
  fakeAgent({ only: 'H6_unscoped_git_log' }).bash(command, output);

test.each(['git log', 'git -C sub --no-pager log main -- src', 'cd a && git log --all 2>&1'])(
  '%s is capped',
  async (command) => {
    const shown = (await run(command)).text.split('\n');
    expect(shown).toHaveLength(21);
    expect(shown[0]).toBe('0000001 (HEAD -> main) Subject 1 continued');
    expect(shown[19]).toBe('0000020 Subject 20 continued');
    expect(shown[20]).toContain('the newest 20 of 40 commits');
  },
);

test.each([
  'git log -40',
  'git log -n 40',
  'git log --since=yesterday',
  'git log main..topic',
  'git log -p',
  'git log --reverse',
  'git log | cat',
  'echo $(git log)',
  'git log && git status',
  'git show log',
])('%s is left alone', async (command) => expect((await run(command)).text).toBe(LOG));

test("a log in the user's own format is left alone", async () => {
  expect((await run('git log', lines(200))).rule).toBeUndefined();
});
