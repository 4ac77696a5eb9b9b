import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { installedMachine, newMachine } from '../rig/machine.ts';
import { bash } from '../rig/stand-in-api.ts';

const withProxy = () => installedMachine({ flags: ['--proxy'] });
const baseUrlOf = (machine) => machine.settings().env?.ANTHROPIC_BASE_URL;

test('install says what a base URL costs, and uninstall gives the gateway back to the byte', async () => {
  const machine = await newMachine();
  const own = `{ "env": { "ANTHROPIC_BASE_URL":  "${machine.api.url}/mine" } }`;
  machine.put(machine.settingsPath, own);

  expect(await machine.turbo('install', '--proxy')).toMatch(
    /forwards to .*\/mine.*Remote Control/s,
  );
  await machine.turbo('install');
  await machine.claude([]);

  expect(machine.settings().env).toEqual({
    ANTHROPIC_BASE_URL: expect.stringContaining(`:${machine.port}/claude-turbo/install/`),
  });
  expect(machine.api.requests[0].url).toBe('/mine/v1/messages?beta=true');
  expect((await machine.status()).api.requests).toBe(1);
  await machine.turbo('uninstall');
  expect(readFileSync(machine.settingsPath, 'utf8')).toBe(own);
});

test('the gateway comes back even when our folder is gone, and a later install takes the new one', async () => {
  const machine = await withProxy();
  await machine.turbo('uninstall');
  machine.env.ANTHROPIC_BASE_URL = `${machine.api.url}/new`;
  expect((await machine.turbo('install', '--proxy', '--json')).upstream).toBe(
    `${machine.api.url}/new`,
  );
  await machine.turbo('stop');
  rmSync(machine.turboHome, { recursive: true });

  await machine.turbo('uninstall');

  expect(machine.settings()).toEqual({ env: { ANTHROPIC_BASE_URL: `${machine.api.url}/new` } });
});

test('a base URL that the user deleted stays deleted, until they ask for it', async () => {
  const machine = await withProxy();
  machine.put(machine.settingsPath, { ...machine.settings(), env: {} });

  await machine.claude([bash('true')]);
  for (const command of ['stop', 'start', 'sync', 'install', 'install'])
    await machine.turbo(command);
  expect(baseUrlOf(machine)).toBeUndefined();

  await machine.turbo('install', '--proxy');
  expect(baseUrlOf(machine)).toContain(`:${machine.port}/claude-turbo/install/`);
});

test.each([
  [
    'Amazon Bedrock',
    { CLAUDE_CODE_USE_BEDROCK: '1', ANTHROPIC_BEDROCK_BASE_URL: 'http://127.0.0.1:1' },
    {},
  ],
  [
    'Google Vertex AI',
    { ANTHROPIC_VERTEX_BASE_URL: 'http://127.0.0.1:1' },
    { CLAUDE_CODE_USE_VERTEX: '1' },
  ],
  ['Microsoft Foundry', { CLAUDE_CODE_USE_FOUNDRY: 'true' }, {}],
])('with %s no base URL is set, even when an upstream is named', async (provider, env, shell) => {
  const machine = await newMachine();
  machine.put(machine.settingsPath, { env });
  Object.assign(machine.env, shell);
  const withPlugin = { ...env, CLAUDE_CODE_PLUGIN_DIRS: '~/.claude-turbo/runtime' };

  await machine.turbo('install');
  expect(machine.settings().env).toEqual(withPlugin);
  expect(await machine.turbo('install', '--upstream', machine.api.url)).toContain(
    `because Claude Code uses ${provider}`,
  );

  expect(machine.settings().env).toEqual(withPlugin);
  expect((await machine.status()).mode).toBe('plugin');
});

test('with managed settings, no hooks or --hooks-only, the base URL is left alone', async () => {
  const machine = await withProxy();
  await machine.turbo('install', '--hooks-only');
  expect(baseUrlOf(machine)).toBeUndefined();

  await machine.turbo('uninstall');
  machine.put(machine.settingsPath, { disableAllHooks: true });
  const nameUpstream = () => machine.turbo('install', '--upstream', machine.api.url);
  expect(await nameUpstream()).toContain('because disableAllHooks is set');
  expect(baseUrlOf(machine)).toBeUndefined();
  machine.put(machine.settingsPath, {});
  machine.put(join(machine.home, '.claude/remote-settings.json'), { model: 'opus' });
  expect(await nameUpstream()).toContain('your organisation manages');
  expect(baseUrlOf(machine)).toBeUndefined();
});

test('doctor names each way of breaking an install, and its advice mends it', async () => {
  const machine = await withProxy();
  const doctor = async (env) => {
    const { code, stdout } = await machine.tryTurbo(['doctor', '--json'], { env });
    const { ok, findings } = JSON.parse(stdout);
    expect(code).toBe(ok ? 0 : 1);
    return findings.map(({ id }) => id);
  };
  const ours = (name) => join(machine.turboHome, name);
  const edit = (path, change) => machine.put(path, change(JSON.parse(readFileSync(path, 'utf8'))));
  const editSettings = (change) => edit(machine.settingsPath, change);
  expect(await doctor()).toEqual([]);

  const mendedByInstall = {
    hooks: () => editSettings((s) => ({ ...s, hooks: { ...s.hooks, PostToolUse: [] } })),
    'base-url': () => editSettings((s) => ({ ...s, env: {} })),
    endpoint: () => editSettings((s) => JSON.stringify(s).replaceAll('Bearer ', 'Bearer x')),
    runtime: () => rmSync(ours('runtime/claude-turbo-wake.cjs')),
    version: () => edit(ours('install.json'), (record) => ({ ...record, version: '0.0.1' })),
    node: () => edit(ours('install.json'), (record) => ({ ...record, node: ours('gone') })),
    record: () => rmSync(ours('install.json')),
    'not-running': () => machine.killEverything(),
  };
  for (const [id, breakIt] of Object.entries(mendedByInstall)) {
    await breakIt();
    expect(await doctor()).toEqual([id]);
    await machine.turbo('install', '--proxy');
  }
  expect(await doctor()).toEqual([]);

  const otherGateway = { ANTHROPIC_BASE_URL: `${machine.api.url}/other` };
  expect(await doctor(otherGateway)).toEqual(['gateway']);
  expect((await machine.tryTurbo(['status'], { env: otherGateway })).stdout).toContain('/other');
  expect(await doctor({ CLAUDE_CODE_USE_BEDROCK: '1' })).toEqual(['provider']);
  machine.file('.claude/settings.json', {
    disableAllHooks: true,
    allowedHttpHookUrls: [],
    env: otherGateway,
  });
  machine.configure({ upstream_url: 'http://127.0.0.1:1', colour: true });
  expect(await doctor({ ANTHROPIC_BASE_URL: '' })).toEqual([
    'config',
    'hooks-disabled',
    'hooks-blocked',
    'base-url-overridden',
    'upstream',
  ]);
  await machine.turbo('uninstall');
  expect(await doctor()).toContain('not-installed');
});

test("a lost config keeps the last upstream, and a gateway's password stays out of the settings", async () => {
  const machine = await newMachine();
  await machine.turbo('install', '--upstream', machine.api.url.replace('//', '//bob:s3cret@'));
  expect(readFileSync(machine.settingsPath, 'utf8')).not.toContain('s3cret');
  const config = join(machine.turboHome, 'config.json');
  const paths = [];
  machine.api.intercept = ({ url }, response) => paths.push(url) && response.end();
  const request = () => fetch(`http://127.0.0.1:${machine.port}/x`);

  machine.configure({ upstream_url: `${machine.api.url}/second` });
  await request();
  for (const text of ['', '{ "upstream_url": ', '{}']) {
    machine.put(config, text);
    expect((await machine.status()).upstream).toBe(`${machine.api.url}/second`);
    await request();
  }

  expect(paths).toEqual(Array(4).fill('/second/x'));
  await machine.turbo('config', 'unset', 'upstream_url');
  expect((await machine.status()).upstream).toBe('https://api.anthropic.com');
});
