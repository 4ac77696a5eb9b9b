import { expect, test } from 'vitest';
import { fakeAgent, lines } from '../../../../test/rig/fake-agent.ts';

const FAILED = { failed: true };
const noise = lines(120, (n) => `passing test number ${n} is fine`);
const PYTEST = `${noise}\nFAILED tests/test_a.py::TestX::test_b[1-2] - assert 1 == 2`;
const newAgent = (options = {}) => fakeAgent({ only: 'H3_unscoped_test', ...options });

test.each([
  ['pytest', PYTEST, 'pytest tests/test_a.py::TestX::test_b'],
  ['cd api && python -m pytest -q 2>&1', PYTEST, '$ tests/test_a.py::TestX::test_b'],
  ['cargo test', `${noise}\ntest parse::empty ... FAILED`, '$ parse::empty'],
  ['cargo test', `${noise}\ntest a ... FAILED\ntest b ... FAILED`, '$ -- a b'],
  ['go test ./...', `${noise}\n--- FAIL: TestParse (0.00s)`, "$ -run '^(TestParse)$'"],
  ['npx jest', `${noise}\nFAIL src/a.test.js (5.1 s)`, '$ src/a.test.js'],
  ['npx vitest run', `${noise}\n \u001b[31mFAIL\u001b[0m  src/a.test.ts > adds`, '$ src/a.test.ts'],
  ['pytest tests/unit', PYTEST, '$'],
  ['pytest -k name', PYTEST, '$'],
  ['pytest | tail -20', PYTEST, '$'],
  ['pytest > log', PYTEST, '$'],
  ['pytest && deploy', PYTEST, '$'],
  ['pytest # all of them', PYTEST, '$'],
  ['echo pytest', PYTEST, '$'],
  ['pytest', `${noise}\nImportError: no module`, '$'],
  ['pytest', `${noise}\nFAILED a.py::b;rm -rf x`, '$'],
  ['pytest', `${noise}\n${lines(6, (n) => `FAILED a.py::test_${n}`)}`, '$'],
  ['npx jest', `${noise}\nFAIL --config=a.js`, '$'],
])('%s, case %#', async (command, output, expected) => {
  const agent = newAgent();
  await agent.bash(command, output, FAILED);
  expect((await agent.bash(command)).command).toBe(expected.replace(/^\$/, () => command));
});

test('it stays narrow while the model works on the failure, and is whole once that passes', async () => {
  const agent = newAgent();
  await agent.bash('pytest', PYTEST, FAILED);
  const actions = [];
  for (const result of [FAILED, FAILED, {}, {}]) {
    await agent.edit('/project/a.py');
    actions.push((await agent.bash('pytest', result.failed ? PYTEST : 'ok', result)).action);
  }
  expect(actions).toEqual(['rewrite', 'rewrite', 'rewrite', 'pass']);
  expect(agent.count('override')).toBe(0);
});

test('the rewritten command, issued by the model, is not rewritten again', async () => {
  const agent = newAgent();
  await agent.bash('pytest', PYTEST, FAILED);
  const { command } = await agent.bash('pytest', PYTEST, FAILED);
  expect((await agent.bash(command)).command).toBe(command);
  expect((await agent.bash('pytest')).action).toBe('pass');
});

test('it is skipped when a permission rule would decide differently', async () => {
  const agent = newAgent({ permissionsAgree: () => false });
  await agent.bash('pytest', PYTEST, FAILED);
  expect((await agent.bash('pytest')).action).toBe('pass');
});
