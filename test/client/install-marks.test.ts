import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readBaseline } from '../../apps/client/src/features/launch/baseline.ts';
import { locatePaths } from '../../apps/client/src/platform/paths.ts';
import { installedMachine, newMachine } from '../rig/machine.ts';
import { bash } from '../rig/stand-in-api.ts';

type Machine = Awaited<ReturnType<typeof newMachine>>;

const withProxy = () => installedMachine({ flags: ['--proxy'] });
const baseUrlOf = (machine: Machine): string => machine.settings().env.ANTHROPIC_BASE_URL;

test("a request that reaches another user's daemon is refused, and leaves no trace there", async () => {
  const first = await withProxy();
  await first.turbo('stop');
  const second = await installedMachine({ flags: ['--proxy', '--port', String(first.port)] });
  const forwarded: string[] = [];
  for (const { api } of [first, second]) api.intercept = ({ url }) => void forwarded.push(url);
  const before = await second.counters();
  const stored = () => readdirSync(second.turboHome, { recursive: true });
  const storedBefore = stored();

  const { code, stdout } = await first.run('claude', [
    '-p',
    'go',
    '--output-format',
    'stream-json',
    '--verbose',
  ]);

  expect(code).toBe(1);
  expect(stdout).toContain('400 claude-turbo: this port is served by another install');
  expect(stdout).not.toContain('api_retry');
  expect(forwarded).toEqual([]);
  expect(await second.counters()).toEqual(before);
  expect(stored()).toEqual(storedBefore);

  // The message's advice mends it.
  await first.turbo('install', '--proxy', '--port', String(second.port));
  for (const machine of [first, second]) {
    await machine.claude([]);
    expect(machine.api.requests).toHaveLength(1);
    expect((await machine.status()).api.requests).toBe(1);
  }
});

test('only the exact mark or none passes, and the upstream never sees it', async () => {
  const machine = await withProxy();
  const marked = baseUrlOf(machine);
  const mark = marked.split('/').at(-1);
  const seen: { url: string }[] = [];
  machine.api.intercept = (request) => void seen.push(request);
  await machine.claude([bash('true')]);
  expect(seen.map(({ url }) => url)).toContain('/v1/messages?beta=true');
  expect(JSON.stringify(seen.splice(0))).not.toContain(mark);

  const unmarked = `http://127.0.0.1:${machine.port}`;
  for (const url of [marked, `${marked}?a`, `${marked}/claude-turbo/stop`, `${unmarked}/x`]) {
    await fetch(url);
  }
  for (const url of [
    `${marked}0/x`,
    `${marked.slice(0, -1)}/x`,
    `${unmarked}/claude-turbo/install/`,
  ]) {
    const response = await fetch(url);
    expect([response.status, response.headers.get('x-should-retry')]).toEqual([400, 'false']);
    expect(await response.json()).toMatchObject({ error: { type: 'invalid_request_error' } });
  }

  expect(seen.map(({ url }) => url)).toEqual(['/', '/?a', '/claude-turbo/stop', '/x']);
});

test('the mark hides the token, and outlasts a reinstall and a lost endpoint.json', async () => {
  const machine = await withProxy();
  const endpoint = join(machine.turboHome, 'endpoint.json');
  const marked = baseUrlOf(machine);
  expect(marked).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/claude-turbo\/install\/[0-9a-f]{16}$/);
  expect(readFileSync(endpoint, 'utf8')).not.toContain(marked.slice(-16));

  await machine.turbo('uninstall');
  await machine.turbo('install', '--proxy');
  expect(baseUrlOf(machine)).toBe(marked);

  await machine.turbo('stop');
  rmSync(endpoint);
  expect(await machine.claude([bash('echo one')])).toMatchObject([{ text: 'one' }]);
  expect((await machine.status()).api.requests).toBe(2);
});

test.each(['marked', 'unmarked'])(
  'the %s base URL is known for ours with no record of it',
  async (form) => {
    const machine = await withProxy();
    const url = form === 'marked' ? baseUrlOf(machine) : `http://127.0.0.1:${machine.port}`;
    const env = { ANTHROPIC_BASE_URL: url };
    machine.put(machine.settingsPath, { ...machine.settings(), env });
    rmSync(join(machine.turboHome, 'install.json'));

    const { findings } = JSON.parse((await machine.tryTurbo(['doctor', '--json'], { env })).stdout);
    expect(findings).toMatchObject([{ id: 'record' }]);
    const { gateway } = readBaseline(locatePaths(machine.env), env, machine.project);
    expect(gateway).toBe(machine.api.url);
    const { command } = machine.settings().hooks.SessionStart[0].hooks[0];
    const hidden = { env: { ...env, HTTP_PROXY: machine.api.url } };
    expect((await machine.run('sh', ['-c', command], hidden)).stdout).toContain('NO_PROXY');

    await machine.turbo('stop');
    rmSync(machine.turboHome, { recursive: true });
    await machine.turbo('uninstall');
    expect(machine.settings()).toEqual({ env: { ANTHROPIC_BASE_URL: machine.api.url } });
  },
);

test('install --proxy says what a base URL costs, within 80 columns', async () => {
  const machine = await newMachine();

  const printed: string = await machine.turbo('install', '--proxy');

  const [, costs = ''] = printed.split('\n\n');
  expect(costs).toMatch(/Remote Control.*prompt cache.*Anthropic's terms.*subscription/s);
  expect(costs.split('\n').filter((line) => line.length > 80)).toEqual([]);
  expect(await machine.turbo('install', '--hooks-only')).not.toContain('Remote Control');
});
