import { expect, test } from 'vitest';
import { fakeAgent, lines } from '../../../../test/rig/fake-agent.ts';

const FAILED = { failed: true };
const noise = lines(120, (n) => `passing test number ${n} is fine`);
const pytest = (named, summary = '1 failed, 120 passed') =>
  `${noise}\n=== short test summary info ===\n${named}\n=== ${summary} in 0.12s ===`;
const PYTEST = pytest('FAILED tests/test_a.py::TestX::test_b[1-2] - assert 1 == 2');
const GO = `${noise}\n--- FAIL: TestParse (0.00s)\nFAIL\nFAIL\tshop\t0.01s`;
const jest = (file, suites = '1 failed, 3 passed, 4') =>
  `${noise}\nFAIL ${file} (5.1 s)\nTest Suites: ${suites} total`;
const vitest = (files = '1 failed | 3 passed (4)') =>
  `${noise}\n \u001b[31mFAIL\u001b[0m  src/a.test.ts > adds\n Test Files  ${files}`;
const newAgent = (options = {}) => fakeAgent({ only: 'H3_unscoped_test', ...options });

test.each([
  ['pytest', PYTEST, 'pytest tests/test_a.py::TestX::test_b'],
  ['cd api && CI=1 python -m pytest -q 2>&1', PYTEST, '$ tests/test_a.py::TestX::test_b'],
  ['pytest', pytest('FAILED a b.py::test_größe'), "$ 'a b.py::test_größe'"],
  ['go test ./...', GO, "$ -run '^(TestParse)$'"],
  ['npx jest', jest('src/[id].test.js'), "$ --runTestsByPath 'src/[id].test.js'"],
  ['npx vitest run', vitest(), '$ src/a.test.ts'],
  ['cargo test', `${noise}\ntest parse::empty ... FAILED`, '$'],
  ['pytest tests/unit', PYTEST, '$'],
  ['pytest -k name', PYTEST, '$'],
  ['pytest -x', PYTEST, '$'],
  ['PYTEST_ADDOPTS=--cov pytest', PYTEST, '$'],
  ['pytest | tail -20', PYTEST, '$'],
  ['pytest > log', PYTEST, '$'],
  ['pytest && deploy', PYTEST, '$'],
  ['pytest # all of them', PYTEST, '$'],
  ['echo pytest', PYTEST, '$'],
  ['pytest', `${noise}\nImportError: no module`, '$'],
  ['pytest', `Exit code 143\n${PYTEST}`, '$'],
  ['pytest', pytest('FAILED a.py::b;rm -rf x'), '$'],
  ['pytest', pytest("FAILED it's.py::b"), '$'],
  ['pytest', pytest('... [900 characters truncated] ...\nFAILED a.py::b', '2 failed'), '$'],
  ['pytest', pytest('FAILED a.py::b\nERROR a.py::c', '1 failed, 1 error'), '$'],
  [
    'pytest',
    pytest(
      lines(6, (n) => `FAILED a.py::test_${n}`),
      '6 failed',
    ),
    '$',
  ],
  ['go test ./...', `... [900 characters truncated] ...\n${GO}`, '$'],
  ['go test ./...', `FAIL\tother\t0.01s\n${GO}`, '$'],
  ['go test ./...', `FAIL\tother [build failed]\n${GO}`, '$'],
  ['go test ./...', GO.replace('\nFAIL\n', '\nexit status 1\n'), '$'],
  ['npx jest', jest('--config=a.js'), '$'],
  ['npx jest', jest('a.test.js', '2 failed, 2 passed, 4'), '$'],
  ['npx jest', jest('a.test.js', '1 failed, 1 of 4'), '$'],
  ['npm exec jest', jest('a.test.js'), '$'],
  ['npx vitest run', vitest('1 failed (4)'), '$'],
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

test.each([
  ['an edit to a test', (agent) => agent.edit('/project/tests/test_b.py')],
  ['an edit to the config', (agent) => agent.edit('/project/pyproject.toml')],
  ['another run of the tests', (agent) => agent.bash('pytest -k other', PYTEST, FAILED)],
  ['an install', (agent) => agent.bash('pip install pytest-cov')],
  ['a change on disk', (agent) => (agent.host.inspectProject = () => 'other')],
])('the run is whole after %s', async (_name, between) => {
  const agent = newAgent();
  await agent.bash('pytest', PYTEST, FAILED);
  await between(agent);
  expect((await agent.bash('pytest')).action).toBe('pass');
});

test('a failure that a release stored is not trusted, and the next one is', async () => {
  const stored = { command: 'pytest', cwd: '/project', runner: 'pytest', tests: ['a.py::b'] };
  const rules = { H3_unscoped_test: [{ ...stored, runs: 1, bytes: 9000, otherBytes: 9000 }] };
  const memory = { writes: 0, agents: [{ id: 'main', calls: [], fires: [], rules }] };
  const agent = newAgent({ memory });
  expect((await agent.bash('pytest', PYTEST, FAILED)).action).toBe('pass');
  expect((await agent.bash('pytest')).action).toBe('rewrite');
  expect(agent.count('failure')).toBe(0);
});
