import { chmodSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { numberedLines } from '../rig/machine.ts';
import { commitHistory } from '../rig/repository.ts';
import { sharedMachines } from '../rig/shared-machine.ts';
import { bash, read, write } from '../rig/stand-in-api.ts';

const ONCE_OVERRIDDEN = { fires: 1, overrides: 1 };
/** Files made an instant before a call cannot be told from files changed during it. */
const settle = () => sleep(50);

describe.each([
  ['the plugin', []],
  ['HTTP hooks', ['--hooks-only']],
  ['command hooks', ['--no-daemon']],
])('with %s', (_name, flags) => {
  const installedMachine = sharedMachines(flags);

  test('H1 answers a second read, and a retry goes through as an override', async () => {
    const machine = await installedMachine();
    const long = machine.file('long.ts', numberedLines(150));
    const short = machine.file('short.ts', numberedLines(10));

    const [first, second, retry, , shortAgain] = await machine.claude([
      read(long),
      read(long),
      read(long),
      read(short),
      read(short),
    ]);

    // A hook can only refuse the call.
    expect(second.isError).toBe(flags.length > 0);
    expect(second.text).toMatch(/claude-turbo: lines 1-151 of this file are unchanged/);
    expect(retry.text).toBe(first.text);
    expect(shortAgain.text).toContain('value10');
    expect(await machine.countsOf('H1_redundant_read')).toEqual(ONCE_OVERRIDDEN);
  });

  test('H2 gives the top and an outline, and a retry gives everything', async () => {
    const machine = await installedMachine({
      config: { heuristics: { H2_large_read: { enabled: true, threshold: 300 } } },
    });
    const line = (n) =>
      n % 100 === 0 ? `function part${n}() {}` : `// Remark ${n}, of some length.`;
    const file = machine.file('big.ts', numberedLines(900, line));

    const [cut, retry] = await machine.claude([read(file), read(file)]);

    expect(cut.text).toContain('300\tfunction part300() {}');
    expect(cut.text).not.toContain('Remark 301');
    expect(cut.text).toContain('lines 301-900 are left out');
    expect(cut.text).toContain('L700: function part700() {}');
    expect(retry.text).toContain('899\t// Remark 899');
    expect(await machine.countsOf('H2_large_read')).toEqual(ONCE_OVERRIDDEN);
  });
});

describe.each([
  ['the plugin', []],
  ['hooks', ['--hooks-only']],
])('through %s', (_name, flags) => {
  const installedMachine = sharedMachines(flags);

  test('H2 stops a Write over a file seen in part, once', async () => {
    const machine = await installedMachine();
    const content = numberedLines(1500, (n) => `let v${n} = ${n};`);
    const file = machine.file('big.ts', content);
    machine.configure({ heuristics: { H2_large_read: { enabled: true, threshold: 300 } } });

    const [, stopped, repeated] = await machine.claude([
      read(file),
      write(file, 'new'),
      () => void expect(readFileSync(file, 'utf8')).toBe(content),
      write(file, 'new'),
    ]);

    expect(stopped.text).toContain('You have not seen lines 301-1500');
    expect(repeated.isError).toBe(false);
    expect(readFileSync(file, 'utf8')).toBe('new');
  });

  describe('H3', () => {
    const WHOLE = 'vitest run --globals --reporter=verbose';

    async function projectWithFailingTest(options) {
      // With D1 on, a second run would be a retry of the shortened first one.
      const config = { heuristics: { D1_log: { enabled: false } } };
      const machine = await installedMachine({ ...options, config });
      const passing = (n) => `test('the sum of the first ${n} things is right', () => {});`;
      machine.file('good.test.js', numberedLines(90, passing));
      machine.file(
        'bad.test.js',
        `import sum from './sum.js'; test('breaks', () => expect(sum).toBe(2));`,
      );
      return { machine, source: machine.file('sum.js', 'export default 1;') };
    }

    test('narrows a whole run to the failing test, until a retry or a pass', async () => {
      const { machine, source } = await projectWithFailingTest();
      const mend = write(source, 'export default 2;');

      const [whole, narrowed, retry, , mended, last] = await machine.claude([
        bash(WHOLE),
        bash(WHOLE),
        bash(WHOLE),
        mend,
        bash(WHOLE),
        bash(WHOLE),
      ]);

      expect(whole.text).toMatch(/1 failed.*90 passed/);
      expect(narrowed.isError).toBe(true);
      expect(narrowed.text).not.toContain('90 passed');
      expect(narrowed.system).toContain('The rest did not run');
      expect(narrowed.system).not.toContain('bad.test.js');
      expect(retry.text).toMatch(/1 failed.*90 passed/);
      expect(mended.text).toMatch(/Tests.*\b1 passed/);
      expect(mended.system).toContain('The rest did not run');
      expect(last.text).toContain('91 passed');
      expect(await machine.countsOf('H3_unscoped_test')).toEqual({ fires: 2, overrides: 2 });
    });

    test('runs whole once the test itself has been changed', async () => {
      const { machine } = await projectWithFailingTest();

      const [, , rerun] = await machine.claude([
        bash(WHOLE),
        bash('mv bad.test.js renamed.test.js'),
        bash(WHOLE),
      ]);

      expect(rerun.text).toMatch(/1 failed.*90 passed/);
    });

    test('leaves a command alone that only an exact rule allows', async () => {
      const settings = { permissions: { allow: [`Bash(${WHOLE})`] } };
      const { machine } = await projectWithFailingTest({ settings });

      const [, second] = await machine.claude([bash(WHOLE), bash(WHOLE)], { tools: '' });

      expect(second.text).toMatch(/1 failed.*90 passed/);
    });

    test('gives up a rewrite that a rule it cannot read has refused', async () => {
      const { machine } = await projectWithFailingTest();

      const results = await machine.claude([bash(WHOLE), bash(WHOLE), bash(WHOLE)], {
        tools: `Bash(${WHOLE})`,
      });

      expect(results[2].text).toMatch(/1 failed.*90 passed/);
      expect((await machine.countsOf('H3_unscoped_test')).fires).toBe(0);
    });

    test("claims nothing when another hook's rewrite wins", async () => {
      const answer = {
        hookEventName: 'PreToolUse',
        updatedInput: { command: `${WHOLE} --no-color` },
      };
      const rival = `if [ -e ran ]; then sleep 0.3; echo '${JSON.stringify({ hookSpecificOutput: answer })}'; fi; touch ran`;
      const { machine } = await projectWithFailingTest();
      machine.file('.claude/settings.json', {
        hooks: { PreToolUse: [{ hooks: [{ type: 'command', command: rival }] }] },
      });

      const [, second] = await machine.claude([bash(WHOLE), bash(WHOLE)]);

      expect(second.text).toMatch(/1 failed.*90 passed/);
      expect(second.system).not.toContain('claude-turbo');
      expect(await machine.countsOf('H3_unscoped_test')).toEqual({ fires: 0, overrides: 0 });
    });
  });

  test('H4 answers a repeated check, says that it failed, and sees changes made outside', async () => {
    const machine = await installedMachine();
    const faulty = (n) => `export const value${n}: number = 'text';`;
    machine.file('a.ts', numberedLines(40, faulty));
    const check = bash('tsc --noEmit --lib es5 a.ts');

    const [first, second, retry, changed] = await machine.claude([
      settle,
      check,
      check,
      check,
      () => void machine.file('a.ts', numberedLines(41, faulty)),
      check,
    ]);

    expect(first.text).toContain('TS2322');
    expect(second.text).toMatch(/claude-turbo: not run.*FAILED/);
    expect(second.isError).toBe(true);
    expect(retry.text).toContain('TS2322');
    expect(changed.text).toContain('a.ts(41,');
    expect(await machine.countsOf('H4_duplicate_bash')).toEqual(ONCE_OVERRIDDEN);
  });

  test('H4 lets a check run once a client under node_modules is generated again', async () => {
    const machine = await installedMachine();
    const client = (type) =>
      void machine.file('node_modules/db/index.d.ts', `export const id: ${type};`);
    const uses = numberedLines(40, (n) => `export const value${n}: number = id;`);
    machine.file('a.ts', `import { id } from 'db';\n${uses}`);
    client('string');
    const check = bash('tsc --noEmit --lib es5 a.ts');

    const [first, second] = await machine.claude([settle, check, () => client('number'), check]);

    expect([first.isError, second.isError]).toEqual([true, false]);
  });

  test("PowerShell's logs are shortened, and the files that it prints are not", async () => {
    const machine = await installedMachine();
    // Only the shell is a stand-in: it prints the same log for any command.
    const pwsh = machine.put(
      join(machine.root, 'bin', 'pwsh'),
      "#!/bin/sh\nyes 'INFO waiting for the database' | head -400\n",
    );
    chmodSync(pwsh, 0o755);
    const PATH = `${dirname(pwsh)}:${machine.env.PATH}`;
    const powerShell = (command) => ({ name: 'PowerShell', input: { command } });

    const [log, file] = await machine.claude(
      [powerShell('npm run build'), powerShell('Get-Content app.log')],
      { tools: 'PowerShell', env: { PATH, CLAUDE_CODE_USE_POWERSHELL_TOOL: '1' } },
    );

    expect(log.text).toMatch(/claude-turbo: .*Whole log/);
    expect(file.text.split('\n')).toHaveLength(400);
  });

  test.each([
    ['Bash', bash('grep -rn compute src')],
    ['Grep', { name: 'Grep', input: { pattern: 'compute', path: 'src', output_mode: 'content' } }],
  ])('H5 answers a repeated search through %s, until a file changes', async (_tool, search) => {
    const machine = await installedMachine();
    machine.file('src/a.ts', numberedLines(45));

    const [first, second, retry, changed] = await machine.claude([
      settle,
      search,
      search,
      search,
      () => void machine.file('src/deep/b.ts', 'compute(999)'),
      search,
    ]);

    expect(second.text).toMatch(/claude-turbo: not run. Nothing searched has changed/);
    expect(retry.text).toBe(first.text);
    expect(changed.text).toContain('compute(999)');
    expect(await machine.countsOf('H5_redundant_search')).toEqual(ONCE_OVERRIDDEN);
  });

  test('H6 shows what --oneline -20 would, merge included, and states the cap', async () => {
    const machine = await installedMachine();
    await commitHistory(machine, 30);

    const [capped, retry] = await machine.claude([bash('git log'), bash('git log')]);

    expect(capped.text.startsWith(await machine.sh('git log --oneline -20'))).toBe(true);
    expect(capped.text).toContain('Merge the side branch');
    expect(capped.text).toContain('the newest 20 of 32 commits');
    expect(retry.text).toBe((await machine.sh('git log')).trimEnd());
    expect(await machine.countsOf('H6_unscoped_git_log')).toEqual(ONCE_OVERRIDDEN);
  });

  test('H7 bounds a listing, counts the rest and keeps its errors', async () => {
    const machine = await installedMachine();
    machine.configure({ heuristics: { H7_recursive_listing: { enabled: true, threshold: 50 } } });
    for (let n = 0; n < 299; n++) machine.file(`src/component-number-${n}.ts`, '');
    const listing = bash('find src ./missing');

    const [bounded, retry] = await machine.claude([listing, listing]);

    expect(bounded.text).toMatch(/claude-turbo: 25[01] more lines left out/);
    expect(bounded.text).toMatch(/missing.*No such file/);
    expect(retry.text.split('\n')).toHaveLength(301);
    expect(await machine.countsOf('H7_recursive_listing')).toEqual(ONCE_OVERRIDDEN);
  });
});
