import { expect, test } from 'vitest';
import { fakeAgent, lines } from '../../../../test/rig/fake-agent.ts';

const OUTPUT = lines(60);

async function secondRun(command, { result = {}, output = OUTPUT, between, ...host } = {}) {
  const agent = fakeAgent({ only: 'H4_duplicate_bash', ...host });
  const scripts = {
    build: 'tsc -b && eslint .',
    compile: 'node make.js',
    lint: 'eslint .',
    prelint: 'curl x',
  };
  agent.files.set('/project/web/package.json', JSON.stringify({ scripts }));
  await agent.bash(command, output, result);
  await between?.(agent);
  return (await agent.bash(command, output, result)).action;
}

test.each(['npx tsc --noEmit', 'cd web && npm run build 2>&1', 'eslint src', 'prettier --check .'])(
  '%s is denied the second time',
  async (command) => expect(await secondRun(command)).toBe('deny'),
);

test.each([
  'npm test',
  'cargo clippy',
  'go vet ./...',
  'mypy .',
  'make',
  'cd web && npm run compile',
  'cd web && npm run lint',
  'npm run build',
  'NODE_PATH=/lib tsc',
  'tsc @arguments',
  'tsc -p link/../other',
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
  [
    'a setting above the project is removed',
    { between: (agent) => (agent.host.outsideVersion = () => 'other') },
  ],
  ['a run that was stored without a look outside', { outsideVersion: () => undefined }],
  ['a time-out', { result: { failed: true }, output: `Exit code 143\n${OUTPUT}` }],
])('a check runs again after %s', async (_name, options) => {
  expect(await secondRun('tsc', options)).toBe('pass');
});

test('a failed build runs again, since it may have failed to fetch something', async () => {
  expect(await secondRun('cd web && npm run build', { result: { failed: true } })).toBe('pass');
});
