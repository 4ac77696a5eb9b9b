// The real agents are driven by `npm run test:agents`. Here their plugins are called as they would.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freePort } from '../../apps/client/src/platform/network/ports.ts';
import { newMachine } from '../rig/machine.ts';

const ALL = ['codex', 'opencode', 'openclaw'].flatMap((id) => ['--agent', id]);

function treeOf({ home }) {
  const names = fs
    .readdirSync(home, { recursive: true })
    .filter((name) => !name.startsWith('.claude-turbo'));
  const contentOf = (path) => fs.statSync(path).isFile() && fs.readFileSync(path, 'latin1');
  return Object.fromEntries(names.sort().map((name) => [name, contentOf(join(home, name))]));
}

async function withConfigs() {
  const machine = await newMachine();
  const at = (path) => join(machine.home, path);
  const codex = machine.put(
    at('.codex/config.toml'),
    '\ufeffopenai_base_url = "https://gateway/v1"\r\n',
  );
  const openclaw = machine.put(at('.openclaw/openclaw.json'), '{ a: 1, // Mine.\n}');
  return { machine, codex, openclaw };
}

test('on an empty machine, installing twice and uninstalling leaves nothing among the agents', async () => {
  const machine = await newMachine();
  await machine.turbo('install', ...ALL);
  const installed = treeOf(machine);
  await machine.turbo('install', ...ALL);
  expect(treeOf(machine)).toEqual(installed);
  expect(fs.existsSync(machine.settingsPath)).toBe(false);
  expect(await machine.turbo('doctor', '--json')).toEqual({ ok: true, findings: [] });

  await machine.turbo('uninstall');
  expect(treeOf(machine)).toEqual({});
  expect(await machine.pid()).toBeUndefined();
});

test('a plain install names the agents and touches none, and each can be taken out by itself', async () => {
  const { machine, codex, openclaw } = await withConfigs();
  const read = () => [codex, openclaw].map((path) => fs.readFileSync(path, 'latin1'));
  const before = read();
  expect(await machine.turbo('install')).toMatch(/Found Codex[^]*Found OpenClaw/);
  expect(read()).toEqual(before);

  await machine.turbo('install', ...ALL);
  await machine.turbo('uninstall', '--agent', 'codex', '--agent', 'claude-code');
  const { installed, running, agents } = await machine.status();
  expect([installed, running, agents.map(({ id }) => id)]).toEqual([
    false,
    true,
    ['openclaw', 'opencode'],
  ]);
  expect(read()[0]).toBe(before[0]);
  await machine.turbo('uninstall');
  expect(read()).toEqual(before);
});

test('Codex follows a change of port, unless the user has taken our base URL out', async () => {
  const { machine, codex } = await withConfigs();
  await machine.turbo('install', '--agent', 'codex');
  const port = await freePort();
  await machine.turbo('install', '--port', String(port));
  expect(fs.readFileSync(codex, 'utf8')).toContain(`127.0.0.1:${port}/`);

  machine.put(codex, 'model = "gpt-5.5"\n');
  await machine.turbo('install');
  expect(fs.readFileSync(codex, 'utf8')).toBe('model = "gpt-5.5"\n');
  expect(await machine.turbo('doctor')).toContain('Codex is no longer connected');
});

test('a faulty config stops the install, names its line and changes nothing', async () => {
  const { machine, openclaw } = await withConfigs();
  machine.put(openclaw, '{\n a: 1 b: 2 }');
  const before = treeOf(machine);
  const { code, stderr } = await machine.tryTurbo(['install', ...ALL]);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/openclaw\.json[^]*line\s2/)]);
  expect(treeOf(machine)).toEqual(before);
  expect(await machine.pid()).toBeUndefined();
});

test("uninstall works when our own folder is gone, and gives Codex's gateway back", async () => {
  const { machine, codex } = await withConfigs();
  const before = fs.readFileSync(codex);
  await machine.turbo('install', ...ALL);
  await machine.turbo('stop', '--now');
  fs.rmSync(machine.turboHome, { recursive: true });
  await machine.turbo('uninstall');
  expect(fs.readFileSync(codex)).toEqual(before);
  expect(Object.values(treeOf(machine)).join()).not.toContain('claude-turbo');
});

/** Prints what OpenClaw's model would read of a long log. */
const CALL_PLUGIN = `
const { default: plugin } = await import(process.argv[1]);
const text = Array.from({ length: 300 }, (_, n) => ' ✓ a.test.js > case ' + n + ' 1ms').join('\\n');
let middleware;
plugin.register({
  config: JSON.parse(process.argv[2]),
  on() {},
  registerAgentToolResultMiddleware: (handler) => (middleware = handler),
});
const result = { content: [{ type: 'text', text }] };
const event = { toolCallId: String(process.pid), toolName: 'exec', args: { command: 'npx vitest' }, result };
const answer = await middleware?.(event, { sessionKey: String(process.pid) });
console.log(answer ? answer.result.content[0].text : 'untouched');`;

test('a plugin starts the daemon, and leaves a result alone where it must', async () => {
  const machine = await newMachine();
  await machine.turbo('install', '--agent', 'openclaw');
  await machine.turbo('stop', '--now');
  const module = join(machine.home, '.openclaw/extensions/claude-turbo/index.js');
  async function read(config = {}, env = {}) {
    const args = ['--input-type=module', '-e', CALL_PLUGIN, module, JSON.stringify(config)];
    const { stdout, stderr } = await machine.run(process.execPath, args, { env });
    return (stdout + stderr).trim();
  }

  expect(await read()).toContain('Whole log: ');
  expect(await read({ agents: { defaults: { sandbox: { mode: 'all' } } } })).toBe('untouched');
  expect(await read({}, { CLAUDE_TURBO: 'off' })).toBe('untouched');
  await machine.turbo('stop', '--now');
  machine.put(join(machine.turboHome, 'runtime', 'claude-turbo-resident.cjs'), 'process.exit(1)');
  expect(await read()).toBe('untouched');
  fs.rmSync(machine.turboHome, { recursive: true });
  expect(await read()).toBe('untouched');
});

test("the daemon's API needs the token, and names what is wrong with a request", async () => {
  const machine = await newMachine();
  await machine.turbo('start');
  const { token } = JSON.parse(fs.readFileSync(join(machine.turboHome, 'endpoint.json'), 'utf8'));
  async function ask(route, body, { method = 'POST', bearer = token } = {}) {
    const url = `http://127.0.0.1:${machine.port}/claude-turbo/${route}`;
    const response = await fetch(url, {
      method,
      body,
      headers: { authorization: `Bearer ${bearer}` },
    });
    return `${response.status} ${await response.text()}`;
  }

  for (const route of ['status', 'compress', 'stats', 'check-redundancy', 'derive-codebook']) {
    expect(await ask(`v1/${route}`, '{}', { bearer: 'wrong' })).toMatch(/^401 /);
    expect(await ask(`v1/${route}`, Buffer.alloc(9 << 20, ' '))).toMatch(/^413 .*at most \d MB/);
  }
  expect(await ask('v2/stats')).toMatch(/^404 .*v1\/stats/);
  expect(await ask('v1/stats', undefined, { method: 'GET' })).toMatch(/^405 /);
  expect(await ask('v1/stats', '{')).toMatch(/^400 .*the body must be a JSON object/);
  expect(await ask('v1/stats', '{"sinse":"7d"}')).toMatch(/^400 .*has no field \\"sinse/);
  expect(await ask('v1/compress', '{"conversation":[1]}')).toMatch(
    /^400 .*messages\[0] is not an object/,
  );
  expect(
    await ask('v1/compress', '{"conversation":{"input":"a","seed":9007199254740993}}'),
  ).toContain('200 {"conversation":{"input":"a","seed":9007199254740993},"report":');
});
