import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectAppendOnly, failingTestRun, sdkAgent } from '../rig/api-client.ts';
import { installedMachine, numberedLines, type newMachine } from '../rig/machine.ts';
import { read } from '../rig/stand-in-api.ts';

type Machine = Awaited<ReturnType<typeof newMachine>>;

/** Returns a function that mends the file again. */
function addTrailingComma(machine: Machine) {
  const path = join(machine.turboHome, 'config.json');
  const sound = readFileSync(path, 'utf8');
  machine.put(path, sound.replace(/\s*\}\s*$/, ',\n}'));
  return () => machine.put(path, sound);
}

async function statusLineOf(machine: Machine): Promise<string> {
  const input = JSON.stringify({ session_id: 'new' });
  return (await machine.run('sh', ['-c', machine.settings().statusLine.command], { input })).stdout;
}

/** Whether Claude Code gets each file whole when it reads it a second time. */
async function rereadsWhole(machine: Machine, ...names: string[]): Promise<boolean[]> {
  const files = names.map((name) => machine.file(name, numberedLines(150)));
  const results = await machine.claude([...files, ...files].map((file) => read(file)));
  return results.slice(files.length).map(({ text }) => text.includes('value150'));
}

test.each(['--plugin', '--proxy', '--no-daemon'])(
  'with %s, an exclusion and profile off outlast a trailing comma, and the user is told',
  async (flag) => {
    const machine = await installedMachine({ flags: [flag] });
    machine.configure({ exclude: { paths: ['*.sql'] }, telemetry_url: machine.api.url });
    machine.env.DO_NOT_TRACK = '1';
    await machine.claude([]);
    const mend = addTrailingComma(machine);

    expect(await rereadsWhole(machine, 'a.sql', 'a.ts')).toEqual([true, false]);
    // The plugin has no command for the status line: it draws that inside Claude Code.
    const hasCommand = flag !== '--plugin';
    if (hasCommand) expect(await statusLineOf(machine)).toBe('turbo · config.json has a fault\n');
    mend();
    if (hasCommand) expect(await statusLineOf(machine)).toBe('turbo\n');

    await machine.turbo('profile', 'off');
    addTrailingComma(machine);
    delete machine.env.DO_NOT_TRACK;

    expect(await rereadsWhole(machine, 'b.ts')).toEqual([true]);
    expect(await machine.status()).toMatchObject({
      profile: 'off',
      config_fallback: 'last-good',
      telemetry: { enabled: false, reason: 'config.json has a problem' },
    });
    for (const command of ['status', 'doctor']) {
      const { stdout } = await machine.tryTurbo([command]);
      expect(stdout).toMatch(/config\.json is not valid JSON.* on line \d+.*last good settings/s);
    }
  },
);

test('with no good settings nothing new is changed, and earlier edits are still made', async () => {
  const machine = await installedMachine({ flags: ['--proxy'] });
  const agent = sdkAgent(machine);
  await agent.turn('go test -v ./...', failingTestRun('First'));
  await agent.turn('go test -v ./cart', failingTestRun('Second'));
  await machine.turbo('stop');
  addTrailingComma(machine);
  rmSync(join(machine.turboHome, 'last-good-settings.json'));
  await machine.turbo('start');

  await agent.send(false);

  const sent = machine.api.requests.at(-1).raw.toString();
  expect(sent).not.toContain('TestFirst30');
  expect(sent).toContain('TestSecond30');
  expectAppendOnly(machine.api.requests);
  expect(await rereadsWhole(machine, 'a.ts')).toEqual([true]);
  expect(await statusLineOf(machine)).toContain('config.json has a fault');
  expect(await machine.turbo('status')).toContain('acts as profile off');
});

test('with no good settings the plugin changes nothing', async () => {
  const machine = await installedMachine();
  expect(await rereadsWhole(machine, 'a.ts')).toEqual([false]);
  await machine.turbo('stop');
  addTrailingComma(machine);
  rmSync(join(machine.turboHome, 'last-good-settings.json'));

  expect(await rereadsWhole(machine, 'b.ts')).toEqual([true]);
  expect(await machine.status()).toMatchObject({ running: true, invocations: 4 });
  expect(await machine.turbo('status')).toContain('acts as profile off');
});
