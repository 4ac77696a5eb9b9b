import * as fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { expectAppendOnly } from '../rig/api-client.ts';
import { companyNetwork } from '../rig/company-network.ts';
import { installedMachine, newMachine, numberedLines } from '../rig/machine.ts';
import { sharedMachines } from '../rig/shared-machine.ts';
import { bash, event, read, startStandInApi } from '../rig/stand-in-api.ts';

const sharedMachine = sharedMachines();

/** Reads a file twice, and returns whether the second read was answered by us. */
async function savesOnReread(machine, options) {
  const file = machine.file('a.ts', numberedLines(150));
  const [, second] = await machine.claude([read(file), read(file)], options);
  return second.text.includes('[claude-turbo: ');
}

test('a call that is answered in place is neither an error nor a denial', async () => {
  const machine = await sharedMachine();
  const file = machine.file('src/a.ts', numberedLines(150));
  const search = bash('grep -rn "value1" src');
  machine.api.script = [() => sleep(50), read(file), read(file), search, search];

  const { stdout } = await machine.run('claude', ['-p', 'go', '--output-format', 'json']);

  const [, reread, , searchedAgain] = machine.api.results;
  for (const { text, isError } of [reread, searchedAgain]) {
    expect([text.startsWith('[claude-turbo: '), isError]).toEqual([true, false]);
  }
  expect(JSON.parse(stdout).permission_denials).toEqual([]);
});

test("the user's rules are asked before a call is answered in place", async () => {
  const machine = await sharedMachine();
  const file = machine.file('a.ts', numberedLines(150));
  await machine.claude([read(file)]);
  machine.file('.claude/settings.json', { permissions: { deny: ['Read(./a.ts)'] } });

  const [again] = await machine.claude([read(file)], { args: ['--continue'] });

  expect(again.isError).toBe(true);
  expect(again.text).not.toContain('claude-turbo: ');
  expect((await machine.countsOf('H1_redundant_read')).fires).toBe(0);
});

test('a file whose read was answered in place can be edited, also after a resume', async () => {
  const machine = await sharedMachine();
  const [first, second] = ['a.ts', 'b.ts'].map((name) => machine.file(name, numberedLines(150)));
  const edit = (file_path) => ({
    name: 'Edit',
    input: { file_path, old_string: 'value77', new_string: 'changed' },
  });

  await machine.claude([read(first), read(first), edit(first), read(second), read(second)]);
  await machine.claude([edit(second)], { args: ['--continue'] });

  for (const file of [first, second]) {
    expect(fs.readFileSync(file, 'utf8')).toBe(numberedLines(150).replace('value77', 'changed'));
  }
  expect((await machine.countsOf('H1_redundant_read')).fires).toBe(2);
  expectAppendOnly(machine.api.requests);
});

test('/compact prints nothing of ours, and its cost is counted', async () => {
  const machine = await sharedMachine();
  await machine.claude([bash('echo one')]);

  const args = ['-p', '/compact', '--continue', '--output-format', 'stream-json', '--verbose'];
  const { stdout } = await machine.run('claude', args);

  // The lists of commands name /turbo.
  const lines = stdout.split('\n').filter((line) => !/"subtype":"init"|"commands":\[/.test(line));
  expect(lines.join()).toContain('compact_boundary');
  expect(lines.join().match(/.{0,200}turbo(?!.test).{0,200}/gi)).toBeNull();
  expect((await machine.turbo('stats', '--json')).requests).toBe(machine.api.requests.length);
});

test('a run that names its own gateway and key reaches that gateway alone', async () => {
  const machine = await sharedMachine();
  const own = await startStandInApi();
  onTestFinished(() => own.close());
  own.script = [bash('echo "$ANTHROPIC_BASE_URL"')];

  await machine.claude([], { env: { ANTHROPIC_BASE_URL: own.url, ANTHROPIC_API_KEY: 'own-key' } });

  expect(own.requests.map(({ headers }) => headers['x-api-key'])).toEqual(['own-key', 'own-key']);
  expect(machine.api.requests).toEqual([]);
  // A program that the agent runs inherits the user's address, and none of ours.
  expect(own.results[0].text).toBe(own.url);
  expect((await machine.turbo('stats', '--json')).requests).toBe(2);
});

test('the settings work on a machine without claude-turbo', async () => {
  const [machine, other] = [await sharedMachine(), await newMachine()];
  fs.rmSync(other.turboHome, { recursive: true });
  other.put(other.settingsPath, fs.readFileSync(machine.settingsPath));

  const ran = await other.run('claude', ['-p', 'go']);

  expect(ran).toEqual({ code: 0, stdout: 'Done.\n', stderr: '' });
  expect(fs.existsSync(other.turboHome)).toBe(false);
  expect((await machine.turbo('stats', '--json')).requests).toBe(0);
});

test('after a reboot --safe-mode and disableAllHooks work, and the next plain run saves', async () => {
  const machine = await installedMachine();
  await machine.killEverything();

  expect(await savesOnReread(machine, { args: ['--safe-mode'] })).toBe(false);
  const settings = ['--settings', '{"disableAllHooks":true}'];
  expect(await savesOnReread(machine, { args: settings })).toBe(false);
  expect(await savesOnReread(machine)).toBe(true);
});

test('two users with the same port share nothing', async () => {
  const first = await installedMachine();
  const second = await installedMachine({ config: { port: first.port } });

  expect(await savesOnReread(second)).toBe(true);

  expect(first.api.requests).toEqual([]);
  expect((await first.turbo('stats', '--json')).requests).toBe(0);
  expect((await second.turbo('stats', '--json')).requests).toBe(3);
  const socket = join(second.turboHome, `daemon-${first.port}.sock`);
  expect(fs.statSync(socket).mode & 0o077).toBe(0);
});

test("a company's certificate and proxies are used as they are without us", async () => {
  const machine = await installedMachine();
  const network = await companyNetwork(machine);
  const { url, asked } = await network.httpProxy();
  const base = { ANTHROPIC_BASE_URL: network.upstream, SSL_CERT_FILE: network.cert };

  for (const [variables, route] of [
    [{}, []],
    [{ HTTP_PROXY: url }, [network.address]],
    [{ ALL_PROXY: url.replace('http', 'socks5') }, []],
  ]) {
    expect(await savesOnReread(machine, { env: { ...base, ...variables } })).toBe(true);
    expect([...new Set(asked.splice(0))]).toEqual(route);
  }
});

test('no credential reaches the module, the daemon or the disk', async () => {
  const machine = await installedMachine({ config: { profile: 'max' } });
  await machine.turbo('stop', '--now');
  // Whatever the module is given by Claude Code or sends to the daemon is also written down.
  const module = join(machine.turboHome, 'runtime/hooks/register.js');
  const record = (name, value) =>
    `await $.fs.write(${JSON.stringify(machine.turboHome)} + "/${name}-" + Math.random(), JSON.stringify(${value}));`;
  const watched = fs
    .readFileSync(module, 'utf8')
    .replace(/on\("http\.fetch", .*async \(\$, e, next\) => \{/, (at) => at + record('given', 'e'))
    .replace(/async function post\(\$, to, events\) \{/, (at) => at + record('sent', 'events'));
  fs.writeFileSync(module, watched);
  const env = { ANTHROPIC_API_KEY: 'sk-ant-secret-key', ANTHROPIC_AUTH_TOKEN: 'secret-token' };

  expect(await savesOnReread(machine, { env })).toBe(true);

  expect(machine.api.requests[0].headers.authorization).toBe('Bearer secret-token');
  const pid = await machine.pid();
  const holding = async (text, ...more) =>
    (await machine.run('grep', ['-rlsE', text, machine.turboHome, ...more])).stdout;
  expect(await holding('"authorization":"[^"]*redacted')).toContain('/given-');
  expect(await holding('PreToolUse')).toContain('/sent-');
  expect(await holding('secret-(key|token)', `/proc/${pid}/environ`)).toBe('');
});

test('a response is shown while it still streams', async () => {
  const machine = await sharedMachine();
  const shown = join(machine.project, 'shown');
  let wasShownEarly = false;
  machine.api.intercept = async (_seen, response) => {
    const usage = { input_tokens: 1, output_tokens: 1 };
    const message = { id: 'msg_1', role: 'assistant', model: 'm', content: [], usage };
    const opening = [
      { type: 'message_start', message },
      { type: 'content_block_start', index: 0, content_block: { type: 'text', text: '' } },
      { type: 'content_block_delta', index: 0, delta: { type: 'text_delta', text: 'First words' } },
    ];
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    response.write(opening.map(event).join(''));
    for (let tries = 0; tries < 300 && !wasShownEarly; tries++) {
      await sleep(100);
      wasShownEarly = fs.readFileSync(shown, 'utf8').includes('First words');
    }
    const ending = [
      { type: 'content_block_stop', index: 0 },
      { type: 'message_delta', delta: { stop_reason: 'end_turn' }, usage },
      { type: 'message_stop' },
    ];
    return response.end(ending.map(event).join(''));
  };

  await machine.sh(
    'claude -p go --output-format stream-json --verbose --include-partial-messages > shown',
  );

  expect(wasShownEarly).toBe(true);
});

test('a request of 6 MB is sent whole, and the rules go on', async () => {
  const machine = await installedMachine({ config: { profile: 'max' } });
  const file = machine.file('a.ts', numberedLines(150));
  const scan = machine.file('scan.pdf', `%PDF-1.4\n${'x'.repeat(4_600_000)}\n%%EOF\n`);

  const [, , second] = await machine.claude([read(scan), read(file), read(file)]);

  const sizes = machine.api.requests.map(({ raw }) => Math.floor(raw.length / 1e6));
  expect(sizes).toEqual([0, 6, 6, 6]);
  expectAppendOnly(machine.api.requests);
  expect(second.text).toContain('[claude-turbo: ');
  expect(await machine.status()).toMatchObject({ failures: 0 });
  expect((await machine.turbo('stats', '--json')).requests).toBe(4);
});

test('hooks that are installed under an open conversation leave it to the plugin', async () => {
  const machine = await installedMachine();
  const file = machine.file('a.ts', numberedLines(150));
  const toHooks = async () => void (await machine.turbo('install', '--hooks-only'));

  const [, , again] = await machine.claude([toHooks, bash('sleep 4'), read(file), read(file)]);

  expect([again.text.includes('[claude-turbo: '), again.isError]).toEqual([true, false]);
  expect(await machine.countsOf('H1_redundant_read')).toEqual({ fires: 1, overrides: 0 });
});

test('a resumed conversation is told of deferred tools only if they are', async () => {
  const machine = await installedMachine();
  const notesAfterCompaction = async (profile) => {
    await machine.turbo('profile', profile);
    await machine.claude([bash('echo one')]);
    await machine.turbo('profile', 'standard');
    await machine.claude([], { args: ['--continue'], prompt: '/compact' });
    await machine.claude([], { args: ['--continue'] });
    return (
      machine.api.requests
        .at(-1)
        .raw.toString()
        .match(/Also deferred/g)?.length ?? 0
    );
  };

  expect([await notesAfterCompaction('off'), await notesAfterCompaction('standard')]).toEqual([
    0, 1,
  ]);
});
