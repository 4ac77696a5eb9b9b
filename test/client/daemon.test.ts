import { readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freePort } from '../../apps/client/src/platform/network/ports.ts';
import { installedMachine, numberedLines } from '../rig/machine.ts';
import { bash, read } from '../rig/stand-in-api.ts';

const MODES = ['--plugin', '--proxy'];
const SOON = { timeout: 15_000 };

function post(machine, headers, body = '{}') {
  const { url } = machine.settings().hooks.PreToolUse[0].hooks[0];
  return new Promise((resolve, reject) => {
    request(url, { method: 'POST', headers }, (response) => resolve(response.resume().statusCode))
      .on('error', reject)
      .end(body);
  });
}

test('the hook endpoint needs its token, and refuses browsers and foreign hosts', async () => {
  const machine = await installedMachine({ flags: ['--hooks-only'] });
  const { headers } = machine.settings().hooks.PreToolUse[0].hooks[0];

  expect(await post(machine, {})).toBe(401);
  expect(await post(machine, { Authorization: 'Bearer wrong' })).toBe(401);
  expect(await post(machine, { ...headers, Origin: 'http://127.0.0.1' })).toBe(403);
  expect(await post(machine, { ...headers, Host: 'example.invalid' })).toBe(403);
  expect(await post(machine, headers, 'not json')).toBe(200);
  expect(await post(machine, headers, Buffer.alloc(17 * 1024 * 1024, ' '))).toBe(200);
  expect((await machine.status()).failures).toBe(2);
});

test.each(MODES)(
  'with %s, after kill -9 it comes back by itself, and a retry still goes through',
  async (mode) => {
    const machine = await installedMachine({ flags: [mode] });
    const file = machine.file('a.ts', numberedLines(150));

    const [first, stopped, retry] = await machine.claude([
      read(file),
      read(file),
      machine.crashAndRecover,
      read(file),
    ]);

    expect(stopped).toMatchObject({
      text: expect.stringContaining('claude-turbo'),
      isError: mode === '--proxy',
    });
    expect(retry.text).toBe(first.text);
    expect(await machine.countsOf('H1_redundant_read')).toEqual({ fires: 1, overrides: 1 });
  },
);

test.each(['--plugin', '--hooks-only'])(
  'with %s, tool calls run with the daemon dead and the server down',
  async (mode) => {
    const config = { telemetry_url: `http://127.0.0.1:${await freePort()}` };
    const machine = await installedMachine({ config, flags: [mode] });

    const results = await machine.claude([
      bash('echo one'),
      () => machine.killEverything(),
      bash('echo two'),
    ]);

    expect(results.map(({ text }) => text)).toEqual(['one', 'two']);
  },
);

test.each([
  ['garbage', '\u0000\u0001{{{', []],
  ['the wrong shape', '{"format_version":1,"memory":7,"total":[]}', []],
  ['garbage, with the proxy', '\u0000\u0001{{{', ['--proxy']],
  ['the wrong shape, with the proxy', '{"format_version":1,"memory":7,"total":[]}', ['--proxy']],
  ['garbage, with command hooks', '\u0000\u0001{{{', ['--no-daemon']],
])(
  'tool calls run and rules recover when every state file holds %s',
  async (_kind, junk, flags) => {
    const machine = await installedMachine({ flags });
    const file = machine.file('a.ts', numberedLines(150));
    await machine.claude([read(file), read(file)]);
    await machine.turbo('stop');
    const names =
      'config counters endpoint install identity params local-tuning sync conversations';
    for (const name of names.split(' '))
      writeFileSync(join(machine.turboHome, `${name}.json`), junk);
    for (const path of (await machine.sh('ls ~/.claude-turbo/sessions/*.json'))
      .trim()
      .split('\n')) {
      writeFileSync(path, junk);
    }

    const [first, second] = await machine.claude([read(file), read(file)], {
      args: ['--continue'],
    });

    expect(first.text).toContain('value150');
    expect(second.text).toContain('claude-turbo');
    expect(await machine.countsOf('H1_redundant_read')).toEqual({ fires: 1, overrides: 0 });
    expect(readFileSync(join(machine.turboHome, 'counters.json.damaged'), 'utf8')).toBe(junk);
  },
);

test.each(
  MODES.flatMap((mode) => [
    [mode, 'stop'],
    [mode, 'uninstall'],
  ]),
)('with %s, %s serves an open conversation to its end', async (mode, command) => {
  const machine = await installedMachine({ flags: [mode] });
  const file = machine.file('a.ts', numberedLines(150));
  const stop = async () => {
    expect(await machine.turbo(command)).toContain('keeps serving 1 open conversation');
    expect(await machine.status()).toMatchObject({ running: true, stopping: true });
  };

  const results = await machine.claude([read(file), stop, bash('echo still')]);

  expect(results[1].text).toBe('still');
  await expect.poll(machine.pid, SOON).toBeUndefined();
});
