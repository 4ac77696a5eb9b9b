import { expect, test } from 'vitest';
import { fakeAgent, lines } from '../../../../test/rig/fake-agent.ts';

const OUTPUT = lines(60);

async function secondRun(command, { result = {}, output = OUTPUT, between, ...host } = {}) {
  const agent = fakeAgent({ only: 'H4_duplicate_bash', ...host });
  await agent.bash(command, output, result);
  await between?.(agent);
  return (await agent.bash(command, output, result)).action;
}

test.each([
  'npx tsc --noEmit',
  'cd web && npm run build 2>&1',
  'cargo clippy',
  'go vet ./...',
  'make',
])('%s is denied the second time', async (command) =>
  expect(await secondRun(command)).toBe('deny'),
);

test.each([
  'npm test',
  'git status',
  'curl localhost',
  'eslint --fix .',
  'tsc --watch',
  'make deploy',
  'tsc | head',
  'tsc > out.txt',
  'tsc &',
  'tsc -p $PROJECT',
  'tsc; date',
  'echo "tsc"',
])('%s always runs', async (command) => expect(await secondRun(command)).toBe('pass'));

test.each([
  ['an edit', { between: (agent) => agent.edit('/project/a.ts') }],
  ['an install', { between: (agent) => agent.bash('pip install x') }],
  ['an unknown tool', { between: (agent) => agent.call('mcp__db__run', {}, { text: '' }) }],
  ["a subagent's command", { between: (a) => a.bash('rm x', '', {}, { agentId: 'sub' }) }],
  ['a change on disk', { nothingChanged: () => false }],
  ['a time-out', { result: { failed: true }, output: `Exit code 143\n${OUTPUT}` }],
])('a check runs again after %s', async (_name, options) => {
  expect(await secondRun('mypy .', options)).toBe('pass');
});

test('a failed build runs again, since it may have failed to fetch something', async () => {
  expect(await secondRun('cargo build', { result: { failed: true } })).toBe('pass');
});
