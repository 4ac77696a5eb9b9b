import { spawnSync } from 'node:child_process';
import { delimiter, dirname, join } from 'node:path';

const ROOT = join(import.meta.dirname, '..', '..');
const PATH = [join(ROOT, 'node_modules', '.bin'), dirname(process.execPath), process.env.PATH].join(
  delimiter,
);

const works = (program, ...args) => spawnSync(program, args, { env: { PATH } }).status === 0;

/** Under REQUIRE_TEST_RUNNERS=1, a runner that is missing is an error. */
function missing(name): undefined {
  const lack = `there is no ${name}`;
  if (process.env.REQUIRE_TEST_RUNNERS === '1')
    throw new Error(`REQUIRE_TEST_RUNNERS=1, but ${lack}.`);
  console.warn(`Skipping the tests that need it: ${lack}.`);
}

const python =
  ['/usr/bin/python3', 'python3'].find((path) => works(path, '-c', 'import pytest, pytest_cov')) ??
  missing('Python with pytest and pytest-cov');

/** Runs a command as an agent's shell tool would, in an environment built from nothing. */
export function runInShell(command, cwd, home, env = {}) {
  const GOCACHE = join(ROOT, '.cache', 'go-build');
  // Python would take an edit within the same second for no edit.
  const base = { PATH, HOME: home, TMPDIR: home, LANG: 'C.UTF-8', PYTHONDONTWRITEBYTECODE: '1' };
  const { status, stdout } = spawnSync('bash', ['-c', `exec 2>&1; ${command}`], {
    cwd,
    env: { ...base, GOCACHE, GOPROXY: 'off', CGO_ENABLED: '0', ...env },
    encoding: 'utf8',
  });
  return { failed: status !== 0, text: status === 0 ? stdout : `Exit code ${status}\n${stdout}` };
}

const quoted = (text) => JSON.stringify(text);
const identifier = (name) => name.replace(/[^\p{L}\p{N}]/gu, '_');

const script = (command) => ({
  command,
  setup: { 'package.json': '{}' },
  path: (folder) => `${folder}/cart.test.js`,
  source: (broken) => ({ 'shop.js': `module.exports = (n) => !${quoted(broken)}.includes(n);` }),
  header: () => `const works = require('../shop.js');\n`,
  test({ id, name, form }) {
    const check = `expect(works(${id})).toBe(true)`;
    return {
      plain: `test(${quoted(name)}, () => ${check});\n`,
      nested: `describe(${quoted(name)}, () => { test.each([1, 2])('%s', () => ${check}); });\n`,
      setup: `describe(${quoted(name)}, () => { beforeAll(() => { ${check}; }); test('a', () => {}); });\n`,
      crash: `${check};\ntest(${quoted(name)}, () => {});\n`,
    }[form];
  },
});

/**
 * How to write a project for each real runner. Its tests ask the source whether they work, so that
 * a test is mended without being edited. `command` is missing if the runner is.
 */
export const TEST_RUNNERS = {
  pytest: {
    command: python && `${python} -m pytest -v`,
    setup: {},
    path: (folder, at) => `${folder}/test_cart${at}.py`,
    source: (broken) => ({ 'shop.py': `def works(n):\n    return n not in ${quoted(broken)}\n` }),
    header: () => 'import pytest\nfrom shop import works\n',
    test({ id, name, form }) {
      const [title, check] = [`test_${identifier(name)}_${id}`, `assert works(${id})`];
      return {
        plain: `def ${title}():\n    ${check}\n`,
        nested: `class Test${id}:\n    @pytest.mark.parametrize("x", [${quoted(name)}, "] - ::"])\n    def ${title}(self, x):\n        ${check}\n`,
        setup: `@pytest.fixture\ndef f${id}():\n    yield\n    ${check}\ndef ${title}(f${id}):\n    pass\n`,
        crash: `def ${title}():\n    if not works(${id}):\n        pytest.exit("stop", 1)\n`,
      }[form];
    },
  },
  jest: script('jest --verbose --runInBand'),
  vitest: script('vitest run --globals --reporter=verbose'),
  go: {
    command: (works('go', 'version') || missing('go')) && 'go test -v ./...',
    setup: { 'go.mod': 'module shop\ngo 1.19\n' },
    // An import path must be ASCII, so the awkward part is the file's name.
    path: (folder, at) => `p${at % 2}/a${folder.replace(/[$*?{}"']/g, '')}${at}_test.go`,
    source: (broken) => ({
      'shop.go': `package shop\nfunc Works(n int) bool { return ${['true', ...broken.map((id) => `n != ${id}`)].join(' && ')} }\n`,
    }),
    header: () => 'package p\nimport ("testing"; "shop")\n',
    test({ id, name, form }) {
      const unless = (action) => `if !shop.Works(${id}) { ${action} }`;
      const body = {
        plain: unless('t.Fail()'),
        nested: `t.Run(${quoted(name)}, func(t *testing.T) { ${unless('t.Fail()')} })`,
        setup: `t.Cleanup(func() { ${unless('print("no line break"); t.Fail()')} })`,
        crash: unless('panic("stop")'),
      }[form];
      return `func Test_${identifier(name)}_${id}(t *testing.T) { ${body} }\n`;
    },
  },
};
