// H3 on real files, with the real test runners.
import { appendFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fakeAgent } from '../../../../test/rig/fake-agent.ts';
import { scratchHome } from '../../../../test/rig/scratch.ts';
import { runs } from '../../../../test/rig/seed.ts';
import { runInShell, TEST_RUNNERS } from '../../../../test/rig/test-runners.ts';
import { inspectProject } from '../platform/files/project-files.ts';

const { pytest, go } = TEST_RUNNERS;
const FOLDERS = ['tests', 'my tests', 'größe', 'a+b (c)', '[id]', '测试', 'x$y', "it's"];
const NAMES = [
  'adds',
  'größe',
  '加法',
  'a b',
  'a.*(b|c',
  'x - y',
  "it's",
  '$(id) > [1]',
  'adds_more',
];
const PASSING = Array.from({ length: 40 }, (_, at) => ({ id: 100 + at, name: `passes ${at}` }));

function project(runner, tests, files = {}, env = {}) {
  const { root, put } = scratchHome();
  const cwd = join(root, 'shop');
  const write = (contents) => {
    for (const [name, text] of Object.entries(contents)) put(join(cwd, name), text);
  };
  const written = { ...runner.setup, ...runner.source(tests.map(({ id }) => id)) };
  for (const { folder = 'tests', ...one } of [...tests, ...PASSING]) {
    const path = runner.path(folder, FOLDERS.indexOf(folder));
    written[path] = (written[path] ?? runner.header()) + runner.test({ form: 'plain', ...one });
  }
  write({ ...written, ...files });

  const now = Date.now;
  const agent = fakeAgent({ only: 'H3_unscoped_test', weight: 1000, cwd, inspectProject, now });
  const run = (command) => runInShell(command, cwd, root, env);
  return {
    cwd,
    write,
    async leaveBroken(ids) {
      write(runner.source(ids));
      await agent.edit(Object.keys(runner.source(ids))[0]);
    },
    asTyped: () => run(runner.command),
    async throughAgent() {
      let result;
      const input = { command: runner.command };
      const outcome = await agent.call('Bash', input, ({ command }) => (result = run(command)));
      return { ...outcome, failed: result.failed };
    },
    decision: async () => (await agent.bash(runner.command)).action,
  };
}

const often = (usual, ...rare) =>
  fc.oneof({ arbitrary: fc.constantFrom(...usual), weight: 5 }, fc.constantFrom(...rare));
const failingTests = fc.array(
  fc.record({
    folder: fc.constantFrom(...FOLDERS),
    name: fc.constantFrom(...NAMES),
    form: often(['plain', 'nested'], 'setup', 'crash'),
    isMended: often([true], false),
  }),
  { minLength: 1, maxLength: 3 },
);

describe.each(Object.entries(TEST_RUNNERS))('with the real %s', (name, runner) => {
  const { numRuns } = runs(name === 'pytest' || name === 'go' ? 6 : 3);

  test.runIf(runner.command)(
    'a narrowed run passes only if every failure is mended, and fails only if the typed one would',
    { timeout: numRuns * 30_000 },
    async () => {
      let narrowed = 0;
      for (const generated of fc.sample(fc.noBias(failingTests), numRuns)) {
        const tests = generated.map((one, id) => ({ ...one, id }));
        const broken = tests.filter(({ isMended }) => !isMended).map(({ id }) => id);
        const shop = project(runner, tests);
        expect((await shop.throughAgent()).failed).toBe(true);
        await shop.leaveBroken(broken);

        const rerun = await shop.throughAgent();

        const story = `${JSON.stringify(tests)}\n${rerun.command}\n${rerun.text}`;
        expect(rerun.failed, story).toBe(broken.length > 0);
        if (rerun.action !== 'rewrite') continue;
        narrowed++;
        expect(rerun.context, story).toMatch(rerun.failed ? /can differ/ : /does not show/);
        if (rerun.failed) expect(shop.asTyped().failed, story).toBe(true);
      }
      expect(narrowed).toBeGreaterThan(0);
    },
  );
});

const ADDS = { id: 1, name: 'adds' };
const PY = 'tests/test_cart0.py';
const pythonTest = (body) => ({ 'tests/test_more.py': `import pytest, shop\n${body}\n` });
const goTest = (body) => ({ 'p0/z_test.go': `package p\nimport "testing"\n${body}\n` });
const ini = (options) => ({ 'pytest.ini': `[pytest]\naddopts = ${options}\n` });

describe.runIf(pytest.command)('pytest', () => {
  test('keeps every failure selected, whatever its name, until all are mended', async () => {
    const tests = [ADDS, { id: 2, name: 'größe', folder: 'my tests', form: 'nested' }];
    const shop = project(pytest, tests, ini('-ra --strict-markers'));
    await shop.throughAgent();
    const verdicts = [];
    for (const broken of [[2], [1], []]) {
      await shop.leaveBroken(broken);
      const { action, failed, text } = await shop.throughAgent();
      verdicts.push([action, failed, text.includes('collected 3 items')]);
    }
    expect(verdicts).toEqual([true, true, false].map((failed) => ['rewrite', failed, true]));
    expect(await shop.decision()).toBe('pass');
  });

  test('meets no floor that only a variable sets, and that a failed run does not show', async () => {
    const PYTEST_ADDOPTS = '--cov=. --cov-fail-under=90 --no-cov-on-fail';
    const shop = project(pytest, [ADDS], {}, { PYTEST_ADDOPTS });
    await shop.throughAgent();
    await shop.leaveBroken([]);
    expect([(await shop.throughAgent()).failed, shop.asTyped().failed]).toEqual([false, false]);
  });

  test('is told that a new kind of failure is not the result of its command', async () => {
    const shop = project(pytest, [ADDS]);
    await shop.throughAgent();
    shop.write({ 'shop.py': 'def works(' });
    expect((await shop.throughAgent()).context).toContain('NOT the result of your command');
    expect(await shop.decision()).toBe('pass');
  });

  test.each([
    ['a test is edited', ({ cwd }) => appendFileSync(join(cwd, PY), '#')],
    ['a folder is renamed', ({ cwd }) => renameSync(join(cwd, 'tests'), join(cwd, 'specs'))],
    ['a config is removed', ({ cwd }) => rmSync(join(cwd, 'pytest.ini'))],
    ['a config appears above', ({ write }) => write({ '../tox.ini': '' })],
  ])('runs whole after %s by another program', async (_name, change) => {
    const shop = project(pytest, [ADDS], ini('-ra'));
    await shop.throughAgent();
    change(shop);
    expect(await shop.decision()).toBe('pass');
  });
});

test.runIf(go.command)('go still fails while one subtest of two failures does', async () => {
  const shop = project(go, [ADDS, { id: 2, name: 'größe (a|b', form: 'nested' }]);
  await shop.throughAgent();
  await shop.leaveBroken([2]);
  expect(await shop.throughAgent()).toMatchObject({ action: 'rewrite', failed: true });
});

const HAZARDS = [
  ['pytest', 'a fixture that errors', pythonTest('def test_a(missing): pass')],
  ['pytest', 'a file that cannot be collected', pythonTest('import missing')],
  ['pytest', 'a floor in addopts', ini('--cov=. --cov-fail-under=90')],
  ['pytest', 'a floor above the project', { '../.coveragerc': '[report]\nfail_under = 90' }],
  ['pytest', 'a floor in a variable', {}, { PYTEST_ADDOPTS: '--cov=. --cov-fail-under=90' }],
  ['pytest', 'maxfail in a variable', {}, { PYTEST_ADDOPTS: '--maxfail=1' }],
  ['pytest', 'a gate in a hook', { 'conftest.py': 'def pytest_sessionfinish(session): pass' }],
  ['pytest', 'a config that only a path would find', { 'tests/pytest.ini': '' }],
  ['pytest', 'a test that leaves state', pythonTest('def test_a():\n    shop.rate = 2')],
  ['pytest', 'state in the source', { 'store.py': 'items = []' }],
  ['go', 'a package that does not build', { 'other/a.go': 'package other\nfunc {' }],
  ['go', 'a panic', goTest('func TestZ(t *testing.T) { panic("stop") }')],
  ['go', 'a TestMain', goTest('func TestMain(m *testing.M) { m.Run() }')],
  ['go', 'shared state', goTest('var n int\nfunc TestZ(t *testing.T) { n++ }')],
  [
    'jest',
    'a floor',
    { 'package.json': { jest: { coverageThreshold: { global: { lines: 90 } } } } },
  ],
  ['vitest', 'a path that selects more', { 'old/tests/cart.test.js': `test('a', () => {});` }],
  ['vitest', 'an unhandled error', { 'a.test.js': `test('a', () => { Promise.reject(1); });` }],
];

test.for(HAZARDS)('%s runs whole where there is %s', async ([name, , files, env], { skip }) => {
  const runner = TEST_RUNNERS[name];
  if (!runner.command) skip();
  const shop = project(runner, [ADDS], files, env);
  expect((await shop.throughAgent()).failed).toBe(true);
  await shop.leaveBroken([]);
  expect(await shop.decision()).toBe('pass');
});
