import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { failingTestRun } from '../rig/api-client.ts';
import { installedMachine, numberedLines } from '../rig/machine.ts';
import { bash, read } from '../rig/stand-in-api.ts';
import { hasTerminal, openClaude } from '../rig/terminal.ts';

/** Some containers forbid the namespaces that Claude Code's sandbox needs. */
const hasSandbox =
  spawnSync('bwrap', ['--unshare-net', '--ro-bind', '/', '/', 'socat', '-V']).status === 0;

async function workInTerminal(machine, ...more) {
  const file = machine.file('a.ts', numberedLines(150));
  machine.file('bin/go', `#!/bin/sh\ncat <<'END'\n${failingTestRun()}END\nexit 1`);
  await machine.sh('chmod +x bin/go');
  machine.api.script = [read(file), read(file), bash('bin/go test -v'), ...more, 'All done.'];
  const claude = await openClaude(machine);
  await claude.type('Mend the tests');
  await claude.waitFor('All done.');
  return claude;
}

describe.runIf(hasTerminal)('in a terminal', () => {
  test('the user sees one line for each change, the saving, and a fault in config.json', async () => {
    const machine = await installedMachine();
    const claude = await workInTerminal(machine);

    await claude.waitFor(/turbo: saved \$0\.\d\d · \d+k context · cache cold in 4m\n/);
    expect((await claude.screen()).match(/turbo: (?!saved).*/g)).toEqual([
      'turbo: skipped a repeated Read, since nothing has changed',
      expect.stringMatching(
        /^turbo: shortened Bash from 246 lines to \d+, and saved the original$/,
      ),
    ]);

    machine.put(join(machine.turboHome, 'config.json'), '{ "profile": "off", }');
    await claude.type('Go on');
    await claude.waitFor(/turbo: saved .* · config\.json has a fault/);
  });

  test.runIf(hasSandbox).each([
    ['the plugin', []],
    ['hooks', ['--hooks-only']],
  ])('with the sandbox on, the rules run through %s with no prompt', async (_name, flags) => {
    const settings = { sandbox: { enabled: true, enableWeakerNestedSandbox: true } };
    const machine = await installedMachine({ settings, flags });

    await workInTerminal(machine, bash(`touch '${machine.home}/outside'`));

    const [, reread, , outside] = machine.api.results;
    expect(reread.text).toContain('claude-turbo: ');
    expect(outside.text).toContain('Read-only file system');
    expect(await machine.turbo('doctor')).toBe('Nothing is wrong.\n');
  });
});
