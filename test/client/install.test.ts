import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../apps/client/src/platform/network/ports.ts';
import { installedMachine, newMachine, numberedLines } from '../rig/machine.ts';
import { bash, read } from '../rig/stand-in-api.ts';

const OWN_SETTINGS = `{
\t"env": {"MY_KEY":"my-secret-value"},
\t"statusLine": { "type": "command", "command": "echo mine" },
\t"hooks": {
\t\t"PreToolUse": [{ "matcher": "Bash", "hooks": [{ "type": "command", "command": "touch own-hook-ran" }] }],
\t\t"SessionEnd": [ ]
\t}
}`;

const everyFileIn = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => fs.statSync(path).isFile());

async function expectRulesToWork(machine) {
  const file = machine.file('a.ts', numberedLines(150));
  const [, second] = await machine.claude([read(file), read(file)]);
  expect(second.text).toContain('claude-turbo');
}

test.each([[[]], [['--proxy']]])(
  "installing twice and uninstalling leaves the user's settings byte for byte %j",
  async (flags) => {
    const machine = await installedMachine({ settings: OWN_SETTINGS, flags });
    const afterFirst = fs.readFileSync(machine.settingsPath, 'utf8');
    await machine.turbo('install');
    expect(fs.readFileSync(machine.settingsPath, 'utf8')).toBe(afterFirst);

    await machine.claude([bash('true')]);
    expect(fs.existsSync(join(machine.project, 'own-hook-ran'))).toBe(true);
    for (const path of everyFileIn(machine.turboHome)) {
      expect(fs.readFileSync(path, 'utf8')).not.toMatch(/my-secret-value|sk-ant-dummy-key/);
      expect(fs.statSync(path).mode & 0o077, path).toBe(path.endsWith('config.json') ? 0o044 : 0);
    }

    await machine.killEverything();
    await machine.turbo('uninstall');
    expect(fs.readFileSync(machine.settingsPath, 'utf8')).toBe(OWN_SETTINGS);
  },
);

test.each([[[]], [['--proxy']]])(
  'uninstall keeps what the user changed since, and removes a file that was not there %j',
  async (flags) => {
    const machine = await installedMachine({ flags });
    await machine.turbo('uninstall');
    expect(fs.existsSync(machine.settingsPath)).toBe(false);
    expect((await machine.status()).running).toBe(false);

    await machine.turbo('install', ...flags);
    machine.put(machine.settingsPath, { ...machine.settings(), model: 'sonnet' });
    await machine.turbo('uninstall');
    expect(machine.settings()).toEqual({ model: 'sonnet' });
  },
);

test('settings that are not valid JSON stop the install at their line, with nothing changed', async () => {
  const machine = await newMachine();
  const broken = '{\n  "model": "opus",\n  "env": { "A": 1,, }\n}\n';
  machine.put(machine.settingsPath, broken);
  const before = everyFileIn(machine.home);

  const { code, stderr } = await machine.tryTurbo(['install']);

  expect(code).toBe(1);
  expect(stderr).toMatch(/settings\.json is not valid JSON: .* on line 3/);
  expect(fs.readFileSync(machine.settingsPath, 'utf8')).toBe(broken);
  expect(everyFileIn(machine.home)).toEqual(before);
});

async function machineWithTakenPort() {
  const machine = await newMachine();
  const squatter = createServer((socket) => socket.destroy());
  await once(squatter.listen(machine.port, '127.0.0.1'), 'listening');
  onTestFinished(() => void squatter.close());
  return machine;
}

test('the plugin works without its port, and a failed move to the proxy leaves it working', async () => {
  const machine = await machineWithTakenPort();

  expect(await machine.turbo('install')).toContain('Its port is taken');
  expect((await machine.tryTurbo(['install', '--proxy'])).stderr).toContain('is in use');

  expect(await machine.status()).toMatchObject({ mode: 'plugin', running: true, port: null });
  await expectRulesToWork(machine);
});

test.each([
  ['--proxy', ['claude-turbo.log', 'config.json']],
  ['--port', ['config.json']],
])('a taken port fails an install with %s, and leaves nothing behind', async (flag, left) => {
  const machine = await machineWithTakenPort();
  const flags = flag === '--port' ? [flag, String(machine.port)] : [flag];

  const { code, stderr } = await machine.tryTurbo(['install', ...flags]);

  expect(code).toBe(1);
  expect(stderr).toContain(`Port ${machine.port} is in use by another program`);
  expect(fs.readdirSync(machine.turboHome).sort()).toEqual(left);
  expect(fs.existsSync(machine.settingsPath)).toBe(false);
});

test.each([[[]], [['--proxy']]])(
  'after a reboot, the next conversation starts the daemon %j',
  async (flags) => {
    const machine = await installedMachine({ flags });
    await machine.killEverything();
    expect((await machine.status()).running).toBe(false);

    await expectRulesToWork(machine);
  },
);

test.each([[[]], [['--proxy']], [['--no-daemon']]])(
  'the rules run from a folder with spaces, quotes and backslashes %j',
  async (flags) => {
    const machine = await newMachine();
    machine.env.CLAUDE_TURBO_HOME = join(machine.root, String.raw`Zoë's "a b" \n $HOME`);
    await machine.turbo('install', '--port', String(machine.port), ...flags);
    await machine.turbo('stop');

    await expectRulesToWork(machine);
  },
);

test.each(['--plugin', '--proxy'])(
  'an install with %s moves to another port, and to command hooks, which an upgrade keeps, and back',
  async (mode) => {
    const machine = await installedMachine({ settings: OWN_SETTINGS, flags: [mode] });
    const port = await freePort();

    await machine.turbo('install', '--port', String(port));
    expect(await machine.status()).toMatchObject({ running: true, port, problems: [] });
    await machine.turbo('install', '--no-daemon');
    await machine.turbo('install');
    expect(await machine.status()).toMatchObject({ running: false, mode: 'no-daemon' });
    await machine.turbo('install', mode);
    await expectRulesToWork(machine);

    await machine.turbo('uninstall');
    expect(fs.readFileSync(machine.settingsPath, 'utf8')).toBe(OWN_SETTINGS);
  },
);

test.each([
  ['--plugin', ({ env }) => env.CLAUDE_CODE_PLUGIN_DIRS.split(delimiter)],
  ['--proxy', ({ hooks }) => hooks.PostToolUse],
])(
  'two installs at once with %s give one install, and a symbolic link stays one',
  async (mode, entriesIn) => {
    const machine = await newMachine();
    const target = machine.put(join(machine.root, 'dotfiles/settings.json'), OWN_SETTINGS);
    fs.mkdirSync(join(machine.home, '.claude'));
    fs.symlinkSync(target, machine.settingsPath);

    await Promise.all([machine.turbo('install', mode), machine.turbo('install', mode)]);
    expect(entriesIn(machine.settings())).toHaveLength(1);
    await machine.turbo('uninstall');

    expect(fs.readlinkSync(machine.settingsPath)).toBe(target);
    expect(fs.readFileSync(target, 'utf8')).toBe(OWN_SETTINGS);
  },
);
