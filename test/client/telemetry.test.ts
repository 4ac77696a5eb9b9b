import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { hostname, userInfo } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import {
  defaultHeuristics,
  nameSuccessor,
  publicKeyOf,
  signParams,
} from '@claude-turbo/model-params';
import { expect, onTestFinished, test } from 'vitest';
import { countFires } from '../released/client/count-fires.ts';
import { installedMachine, newMachine, numberedLines } from '../rig/machine.ts';
import { bash, read } from '../rig/stand-in-api.ts';

const SOON = { timeout: 20_000 };

/** A server that notes everything that reaches it. */
async function startCollector() {
  const collector = { connections: 0, requests: [], status: 200, version: 1, changes: {} };
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    collector.requests.push({ method, url, headers, body: await text(request) });
    if (collector.refuses?.(collector.requests.at(-1))) return response.writeHead(400).end();
    const etag = `"${collector.version}"`;
    const heuristics = { ...defaultHeuristics(), ...collector.changes };
    response.writeHead(headers['if-none-match'] === etag ? 304 : collector.status, { etag });
    const params = { version: collector.version, heuristics };
    response.end(JSON.stringify(collector.seal?.(params) ?? params));
  }).on('connection', () => collector.connections++);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return Object.assign(collector, { url: `http://127.0.0.1:${server.address().port}` });
}

const lastAttempt = (machine) =>
  JSON.parse(readFileSync(join(machine.turboHome, 'sync.json'), 'utf8')).attempted_at;

/** Waits until background work has had its chance to make a request. */
async function backgroundRound(machine) {
  const now = Date.now();
  await expect.poll(() => lastAttempt(machine), SOON).toBeGreaterThan(now);
}

test.each([
  ['telemetry_enabled is false', { telemetry_enabled: false }, {}],
  ['DO_NOT_TRACK is set', {}, { DO_NOT_TRACK: '1' }],
])('no request is made when %s', async (_why, settings, env) => {
  const collector = await startCollector();
  const config = { telemetry_url: collector.url, sync_interval_seconds: 1, ...settings };
  const machine = await newMachine({ config });
  Object.assign(machine.env, env);
  const file = machine.file('a.ts', numberedLines(150));

  await machine.turbo('install');
  await machine.claude([read(file), read(file)]);
  await backgroundRound(machine);

  expect(await machine.turbo('sync')).toContain('Nothing was sent');
  expect(collector.connections).toBe(0);
});

test.each([[[]], [['--proxy']]])(
  'DO_NOT_TRACK in a conversation silences a daemon that was started without it %j',
  async (flags) => {
    const collector = await startCollector();
    const machine = await installedMachine({ config: { sync_interval_seconds: 1 }, flags });
    const point = () => machine.configure({ telemetry_url: collector.url });

    await machine.claude([point, bash('true')], { env: { DO_NOT_TRACK: '1' } });
    await backgroundRound(machine);

    expect(collector.connections).toBe(0);
  },
);

test.each([
  ['"telemetry_enabled": "false"', 'telemetry_enabled must be true or false'],
  ['"telemetry_enable": false', 'telemetry_enable is not a setting'],
  ['"telemetry_enabled": false,', 'is not valid JSON'],
])('a config with %s sends nothing, and says why', async (setting, problem) => {
  const collector = await startCollector();
  const machine = await newMachine();
  const config = `{ "telemetry_url": "${collector.url}", ${setting} }`;
  machine.put(join(machine.turboHome, 'config.json'), config);

  expect(await machine.turbo('sync')).toContain('Nothing was sent');
  expect(await machine.turbo('status')).toContain(problem);
  expect(collector.connections).toBe(0);
});

test.each([[[]], [['--proxy']], [['--no-daemon']]])(
  'a background sync carries counts and nothing from the conversation %j',
  async (flags) => {
    const collector = await startCollector();
    const config = { telemetry_url: collector.url, sync_interval_seconds: 1 };
    const machine = await installedMachine({ homeName: 'planted-user', config, flags });
    const secretLine = (n) => `const plantedText${n} = 'sk-planted-key-for-planted.example';`;
    const file = machine.file('planted-folder/planted-file.ts', numberedLines(45, secretLine));
    const search = bash('grep -rn plantedText planted-folder');
    const counted = () =>
      collector.requests.some(({ body }) => body.includes('"H1_redundant_read":1'));

    await machine.claude([read(file), read(file), search, search, bash('planted-command')]);
    await expect.poll(() => machine.claude([]).then(counted), SOON).toBe(true);

    const sent = JSON.stringify(collector.requests);
    expect(sent).not.toMatch(/planted|sk-ant|grep|toolu_/i);
    for (const name of [machine.root, hostname(), userInfo().username]) {
      expect(sent).not.toMatch(new RegExp(`(?<![\\w])${name}(?![\\w])`));
    }
  },
);

test('telemetry show prints exactly what sync then sends', async () => {
  const collector = await startCollector();
  const machine = await newMachine();
  await machine.turbo('telemetry', 'on', '--url', collector.url, '--token', 'team-token');
  await machine.turbo('sync');

  const shown = await machine.turbo('telemetry', 'show', '--json');
  await machine.turbo('sync');

  expect(JSON.parse(collector.requests.at(-1).body)).toEqual(shown);
  expect(collector.requests.at(-1).headers.authorization).toBe('Bearer team-token');
  expect(await machine.turbo('telemetry', 'off')).toContain('Nothing is sent');
});

test('a report is in a format that the server takes, and never holds more than was shown', async () => {
  const collector = await startCollector();
  const machine = await newMachine({ config: { telemetry_url: collector.url } });
  await countFires(machine, ['C6_skill_list']);
  const syncWith = async (version, report_format) => {
    Object.assign(collector, { version, seal: (params) => ({ ...params, report_format }) });
    const shown = await machine.turbo('telemetry', 'show', '--json');
    await machine.tryTurbo(['sync']);
    const sent = JSON.parse(collector.requests.at(-1).body);
    return [shown, sent].map((report) => 'C6_skill_list' in report.heuristic_totals);
  };

  expect(await syncWith(1, undefined)).toEqual([false, false]);
  expect(await syncWith(2, 2)).toEqual([false, false]);
  expect(await syncWith(2, 2)).toEqual([true, true]);
  // The server is restored from a backup, so its params are refused as older.
  expect(await syncWith(1, undefined)).toEqual([true, false]);
  expect(await syncWith(1, 2)).toEqual([false, false]);
  expect(await syncWith(2, 2)).toEqual([false, false]);
  expect(await syncWith(2, 2)).toEqual([true, true]);
});

test('params are pulled by ETag, and the last good copy outlasts trouble, with backoff', async () => {
  const collector = await startCollector();
  const machine = await newMachine({ config: { telemetry_url: collector.url } });
  const tuned = { enabled: true, weight: 2, threshold: 3 };
  Object.assign(collector, { version: 5, changes: { H1_redundant_read: tuned, X9_new: tuned } });

  await machine.turbo('sync');
  expect(await machine.turbo('sync')).toContain('still at version 5');
  expect(collector.requests.at(-2).headers['if-none-match']).toBe('"5"');

  const waits = [];
  Object.assign(collector, { version: 6, status: 503 });
  for (let attempt = 0; attempt < 2; attempt++) {
    expect((await machine.tryTurbo(['sync'])).stderr).toContain('answered 503');
    waits.push(Date.parse((await machine.status()).telemetry.next_sync_at) - lastAttempt(machine));
  }
  expect(waits[1] / waits[0]).toBeGreaterThan(1.6);
  expect((await machine.turbo('params', '--json')).heuristics.H1_redundant_read).toEqual(tuned);
});

test('forged and older params are refused and shown in status; a rotation is followed', async () => {
  const [first, second, forger] = [0, 1, 2].map(() => generateKeyPairSync('ed25519').privateKey);
  const collector = await startCollector();
  const machine = await newMachine({ config: { telemetry_url: collector.url } });
  const offer = async (version, seal) => {
    const changes = { H1_redundant_read: { enabled: true, weight: 1, threshold: 2 } };
    Object.assign(collector, { version, seal, changes });
    await machine.tryTurbo(['sync']);
    const { params_version, telemetry } = await machine.status();
    return `${params_version}: ${telemetry.last_error}`;
  };
  const signed = (key, successions) => (params) => signParams(params, key, successions);
  const selfNamed = { ...nameSuccessor(forger, publicKeyOf(forger)), from: publicKeyOf(first) };

  expect(await offer(5, signed(first))).toBe('5: null');
  expect(await offer(6, (params) => ({ ...signParams(params, first), version: 7 }))).toMatch(
    /^5: .*signature does not match/,
  );
  expect(await offer(6, signed(forger, [selfNamed]))).toMatch(/^5: .*another key/);
  expect(await offer(6, (params) => params)).toMatch(/^5: .*not signed/);
  expect(await offer(4, signed(first))).toMatch(/^5: .*older than version 5/);
  expect(await machine.turbo('status')).toContain('were refused');

  expect(await offer(7, signed(second, [nameSuccessor(first, publicKeyOf(second))]))).toBe(
    '7: null',
  );
  expect(await offer(8, signed(first))).toMatch(/^7: .*another key/);
});

test.each([1e6, 1.5, null])(
  'a threshold of %s keeps its last good value, and the rest of the params apply',
  async (threshold) => {
    const collector = await startCollector();
    const machine = await newMachine({ config: { telemetry_url: collector.url } });
    const rule = (enabled, threshold) => ({ enabled, weight: 1, threshold });
    collector.changes = { H1_redundant_read: rule(true, 2) };
    await machine.turbo('sync');
    collector.version = 2;
    collector.seal = (params) => ({
      ...params,
      probes: { D1_log: { threshold: 1, share: 1, salt: 1 } },
    });
    collector.changes = {
      H1_redundant_read: rule(true, threshold),
      H3_unscoped_test: rule(false, threshold),
      H4_duplicate_bash: rule(false, 1),
      X9_new: { mode: 'of a later release' },
    };

    expect(await machine.turbo('sync')).toContain(
      'out of bounds: the threshold of H1_redundant_read',
    );

    expect(await machine.turbo('params', '--json')).toMatchObject({
      version: 2,
      heuristics: {
        H1_redundant_read: rule(true, 2),
        H3_unscoped_test: rule(false, 1),
        H4_duplicate_bash: rule(false, 1),
        D1_log: rule(true, 10),
      },
    });
    expect(await machine.turbo('status')).toContain(
      'the threshold of H3_unscoped_test, the probe of D1_log',
    );
  },
);

test('a report that an older replica refuses is sent again in format 1', async () => {
  const collector = await startCollector();
  collector.seal = (params) => ({ ...params, report_format: 2 });
  collector.refuses = ({ body }) => body.includes('params_version');
  const machine = await newMachine({ config: { telemetry_url: collector.url } });
  await machine.turbo('sync');

  expect(await machine.turbo('sync', '--json')).toMatchObject({ sent: true });
  expect(collector.requests.slice(-2).map(collector.refuses)).toEqual([true, false]);
});
