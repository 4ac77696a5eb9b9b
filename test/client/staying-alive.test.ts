import { spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { expectAppendOnly, failingTestRun, sdkAgent } from '../rig/api-client.ts';
import { installedMachine, newMachine, numberedLines } from '../rig/machine.ts';
import { bash, read } from '../rig/stand-in-api.ts';

const MODES = ['--plugin', '--proxy'];

async function failingTests(machine) {
  machine.file('bin/go', `#!/bin/sh\ncat <<END\n${failingTestRun('$3x')}END\nexit 1`);
  await machine.sh('chmod +x bin/go');
  return (name) => bash(`bin/go test -v ${name}`);
}

test.each(MODES)(
  'with %s, an upgrade in mid-conversation keeps counters, originals and history',
  async (mode) => {
    const machine = await installedMachine({ flags: [mode] });
    const run = await failingTests(machine);
    const next = join(machine.root, 'next-release');
    fs.cpSync(dirname(fs.realpathSync(process.env.PACKED_CLIENT)), next, { recursive: true });
    const { version, pid } = await machine.status();
    const programs = fs.readdirSync(next).filter((name) => name.endsWith('.cjs'));
    for (const name of [...programs, '.claude-plugin/plugin.json']) {
      const path = join(next, name);
      fs.writeFileSync(path, fs.readFileSync(path, 'utf8').replaceAll(`"${version}"`, '"99.0.0"'));
    }
    const upgrade = () => machine.sh(`node '${next}/cli.cjs' install`).then(() => undefined);

    const [before, after, original] = await machine.claude([
      run('Old'),
      upgrade,
      run('New'),
      ([shortened]) => read(/(\/\S+\.txt)/.exec(shortened.text)[1]),
    ]);

    expectAppendOnly(machine.api.requests);
    for (const { text } of [before, after]) expect(text).toContain('[claude-turbo: ');
    expect(original.text).toContain('--- PASS: TestOldx30 ');
    const status = JSON.parse(await machine.sh(`node '${next}/cli.cjs' status --json`));
    expect(status).toMatchObject({ version: '99.0.0', running: true, failures: 0, problems: [] });
    expect(status.pid).not.toBe(pid);
    expect(await machine.countsOf('D1_log')).toEqual({ fires: 2, overrides: 1 });
  },
);

test('20 conversations at once each keep their own history, and every fire is counted', async () => {
  const machine = await installedMachine({ flags: ['--proxy'] });
  const agents = Array.from({ length: 20 }, () => sdkAgent(machine));
  const { url, headers } = machine.settings().hooks.PreToolUse[0].hooks[0];
  const file = machine.file('a.ts', numberedLines(150));
  const whole = {
    type: 'text',
    file: { content: numberedLines(150), startLine: 1, totalLines: 151 },
  };
  machine.api.script = Array.from({ length: 60 }, (_, n) => bash(`go test ./p${n}`));

  await Promise.all(
    agents.map(async (agent, n) => {
      const hook = async (hook_event_name, tool_use_id) => {
        const call = {
          tool_use_id,
          tool_name: 'Read',
          tool_input: { file_path: file },
          tool_response: whole,
        };
        const body = JSON.stringify({ hook_event_name, session_id: `s${n}`, cwd: '/', ...call });
        return (await fetch(url, { method: 'POST', headers, body })).text();
      };
      expect([await hook('PreToolUse', 'a'), await hook('PostToolUse', 'a')]).toEqual(['{}', '{}']);
      expect(await hook('PreToolUse', 'b')).toContain('"deny"');
      await agent.turn('go test', failingTestRun(`A${n}x`), { scripted: true });
      await agent.turn('go test', 'ok', { scripted: true });
      await agent.turn('go test', 'ok', { scripted: true });
    }),
  );

  expect(machine.api.requests.map(({ status }) => status)).toEqual(Array(60).fill(200));
  expect(await machine.countsOf('D1_log')).toEqual({ fires: 20, overrides: 0 });
  expect(await machine.countsOf('H1_redundant_read')).toEqual({ fires: 20, overrides: 0 });
});

test.each(MODES)(
  'with %s, when nothing can be written, no rule acts, old edits stay and the work goes on',
  async (mode) => {
    const machine = await installedMachine({ flags: [mode] });
    const run = await failingTests(machine);
    const file = machine.file('a.ts', numberedLines(150));
    await machine.claude([run('Old')]);
    // With a file size limit of zero every write fails, as on a full disk. Unlike a mode, it binds root too.
    await machine.turbo('stop');
    const program = join(machine.turboHome, 'runtime/claude-turbo-resident.cjs');
    const script = 'trap "" XFSZ; ulimit -f 0; exec node "$@"';
    spawn('bash', ['-c', script, 'bash', program, machine.turboHome], {
      env: machine.env,
      stdio: 'ignore',
    });
    await expect.poll(machine.pid, { timeout: 15_000 }).toBeDefined();

    const [failed, first, second] = await machine.claude([run('New'), read(file), read(file)], {
      args: ['--continue'],
    });

    expectAppendOnly(machine.api.requests);
    expect(failed.text).toContain('--- PASS: TestNewx30 ');
    expect(second.text).toBe(first.text);
    expect((await machine.countsOf('H1_redundant_read')).fires).toBe(0);
    const doctor = await machine.run('bash', [
      '-c',
      script,
      'bash',
      process.env.PACKED_CLIENT,
      'doctor',
    ]);
    expect(doctor.stdout).toContain('cannot be written');
  },
);

test('an install that cannot write names the cause, and leaves the settings alone', async () => {
  const machine = await newMachine();
  machine.put(machine.settingsPath, '{}');

  const { code, stderr } = await machine.run('bash', [
    '-c',
    'trap "" XFSZ; ulimit -f 0; claude-turbo install',
  ]);

  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/^claude-turbo: .*file too large.*\n$/s),
  ]);
  expect(fs.readFileSync(machine.settingsPath, 'utf8')).toBe('{}');
  await machine.turbo('install');
});

test('--service writes a unit whose command starts the daemon, and uninstall removes it', async () => {
  const machine = await installedMachine({ homeName: 'Zoë at home', flags: ['--service'] });
  const units = join(machine.home, '.config/systemd/user');
  await machine.turbo('install');
  await machine.turbo('stop');

  const unit = fs.readFileSync(join(units, 'default.target.wants/claude-turbo.service'), 'utf8');
  const [node, ...args] = /^ExecStart=(.*)$/m
    .exec(unit)[1]
    .match(/"[^"]*"/g)
    .map(JSON.parse);
  const { pid } = spawn(node, args, { env: machine.env, stdio: 'ignore' });
  await expect.poll(machine.pid, { timeout: 15_000 }).toBe(pid);
  expect((await machine.run(node, args)).code).toBe(0);

  await machine.turbo('uninstall');
  expect(fs.readdirSync(units, { recursive: true })).toEqual(['default.target.wants']);
});

test('with our folder read-only, install names the cause and uninstall still gives the settings back', async () => {
  const machine = await installedMachine({ settings: '{ }', flags: ['--no-daemon'] });
  // No mode binds root, so root does this as another user.
  const user = process.getuid() === 0 ? { uid: 65_534, gid: 65_534 } : {};
  if (user.uid) await machine.sh(`chown -R ${user.uid}:${user.gid} '${machine.root}'`);
  await machine.sh('chmod -R a-w ~/.claude-turbo');
  onTestFinished(() => machine.sh('chmod -R u+w ~/.claude-turbo'));
  const cli = (command) =>
    machine.run(process.execPath, [join(machine.turboHome, 'runtime/cli.cjs'), command], user);

  expect(await cli('install')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^claude-turbo: .*permission denied.*\.claude-turbo/s),
  });
  expect(await cli('uninstall')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Could not remove a file of ours'),
  });
  expect(fs.readFileSync(machine.settingsPath, 'utf8')).toBe('{ }');
});

test('a command hook reads an event of any size to its end, and lets one over the limit through', async () => {
  const machine = await installedMachine({ flags: ['--no-daemon'] });
  const { command } = machine.settings().hooks.PreToolUse[0].hooks[0];
  const call = { session_id: 's', tool_use_id: 'a', tool_name: 'Write', tool_input: {} };
  const event = JSON.stringify({ hook_event_name: 'PreToolUse', ...call });

  for (const megabytes of [15, 17]) {
    const path = machine.file('event.json', event.padStart(megabytes * 1024 * 1024));
    expect(await machine.sh(`set -o pipefail; cat '${path}' | (${command})`)).toBe('');
  }

  expect(await machine.status()).toMatchObject({ invocations: 1, failures: 1 });
});
