import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { locatePaths } from '../../apps/client/src/platform/paths.ts';
import { CounterStore } from '../../apps/client/src/state/counters/counter-store.ts';
import { freePort } from '../../apps/ingest/src/infrastructure/embedded-postgres/postmaster.ts';
import { query, startLocalPostgres } from '../rig/postgres.ts';
import { flushRedis, hasRedis, startRedis } from '../rig/redis.ts';
import { startServer } from '../rig/server.ts';
import { bearer, H1, H4, newClient, withApi } from '../rig/server-api.ts';

const CLI = fileURLToPath(new URL('../../apps/client/dist/cli.cjs', import.meta.url));
const ADMIN_TOKEN = 'the-same-on-every-replica';
const SOON = { timeout: 45_000 };
const TIME_LIMIT_MS = 240_000;
const MAX_REPORTS = 50_000;
const SENDERS = 8;
const PACE_MS = 150;
const [FIRES, OVERRIDES] = [10, 6];

/** The status of the answer, or 0 if none came. */
async function call(method, url, body = {}) {
  const headers = { 'content-type': 'application/json', ...bearer(ADMIN_TOKEN) };
  try {
    const response = await fetch(url, { method, headers, body: JSON.stringify(body) });
    await response.arrayBuffer();
    return response.status;
  } catch {
    return 0;
  }
}

/** A server that comes back on the same port after a `kill -9`. */
async function startProcess(settings) {
  let server = await startServer(settings);
  onTestFinished(async () => void (await server.stop('SIGKILL')));
  return {
    ...withApi(server),
    kill: () => server.stop('SIGKILL'),
    async revive() {
      server = await startServer({ ...settings, PORT: new URL(server.url).port });
    },
  };
}

/**
 * Each report is a new client's only one, and is never sent again once acknowledged. Otherwise a
 * later, cumulative report would make good a lost one, and hide the loss.
 */
function startLoad(apis) {
  const deadline = Date.now() + TIME_LIMIT_MS;
  const seen = { acknowledged: [], statuses: new Set(), params: new Map() };
  let isOver = false;
  const goesOn = () => !isOver && Date.now() < deadline && seen.acknowledged.length < MAX_REPORTS;

  async function deliver(report, turn) {
    for (; Date.now() < deadline; turn++) {
      // Every third attempt goes to both replicas at once.
      const targets = turn % 3 === 0 ? apis : [apis[turn % 2]];
      const sending = targets.map(({ url }) => call('POST', `${url}/v1/telemetry`, report));
      const statuses = await Promise.all(sending);
      for (const status of statuses) seen.statuses.add(status);
      if (statuses.includes(200)) return seen.acknowledged.push(report.client_id);
      await sleep(20);
    }
  }

  async function publishAndPull(turn) {
    const { url } = apis[turn % 2];
    const weight = 0.5 + (turn % 5) / 10;
    seen.statuses.add(await call('PUT', `${url}/v1/admin/heuristics/${H4}/pin`, { weight }));
    const pulled = await apis[(turn + 1) % 2].params().catch(() => undefined);
    if (pulled) seen.params.set(JSON.stringify(pulled), pulled.version);
    await sleep(200);
  }

  async function repeat(step, turn) {
    while (goesOn()) await step(turn++);
  }
  // Unpaced, they would leave the processes that restart no time to do it in.
  const report = (turn) =>
    Promise.all([deliver(newClient()(FIRES, OVERRIDES), turn), sleep(PACE_MS)]);
  const loops = Array.from({ length: SENDERS }, (_, turn) => repeat(report, turn));
  loops.push(repeat(publishAndPull, 0), repeat(publishAndPull, 1));

  onTestFinished(() => void (isOver = true));
  return {
    ...seen,
    async flows() {
      const before = seen.acknowledged.length;
      await expect.poll(() => seen.acknowledged.length, SOON).toBeGreaterThan(before + 50);
    },
    async finish() {
      isOver = true;
      await Promise.all(loops);
    },
  };
}

/** The built client in a home of its own, with `fires` of a rule counted and not yet reported. */
async function realClient(telemetry_url, rule, fires) {
  const env = { HOME: mkdtempSync(join(tmpdir(), 'claude-turbo-chaos-')) };
  onTestFinished(() => rmSync(env.HOME, { recursive: true }));
  const paths = locatePaths(env);
  mkdirSync(dirname(paths.config), { recursive: true });
  writeFileSync(paths.config, JSON.stringify({ telemetry_url, port: await freePort() }));
  const store = new CounterStore(paths);
  for (let n = 0; n < fires; n++) store.count({ kind: 'fire', rule, threshold: 1, savedTokens: 9 });
  await store.flush();
  return { sync: () => promisify(execFile)(process.execPath, [CLI, 'sync'], { env }) };
}

test.skipIf(!(await hasRedis()))(
  'crashes under load lose no acknowledged report, count none twice and publish no version twice',
  { timeout: TIME_LIMIT_MS },
  async () => {
    const [postgres, redis] = await Promise.all([startLocalPostgres(), startRedis()]);
    onTestFinished(async () => void (await Promise.all([postgres.stop(), redis.stop()])));
    const shared = { DATABASE_URL: postgres.url, REDIS_URL: redis.url, ADMIN_TOKEN };
    const processes = await Promise.all(
      ['api', 'api', 'worker', 'worker'].map((ROLE) =>
        startProcess({ ...shared, ROLE, RETUNE_SCHEDULE: '* * * * * *' }),
      ),
    );
    const apis = processes.slice(0, 2);
    const client = await realClient(apis[0].url, 'H5_redundant_search', 7);
    const logged = (type) =>
      query(postgres.url, `SELECT client_id, data FROM events WHERE type = '${type}' ORDER BY id`);
    const roundCount = async () => (await logged('round_completed')).length;
    const roundsGoOn = async () => {
      const before = await roundCount();
      // One round may have been under way already.
      await expect.poll(roundCount, SOON).toBeGreaterThan(before + 1);
    };

    const load = startLoad(apis);
    await load.flows();
    for (const victim of processes) {
      await victim.kill();
      await Promise.all([load.flows(), victim.revive()]);
    }
    await roundsGoOn();

    await postgres.crash();
    for (const { url } of apis) {
      expect(await call('POST', `${url}/v1/telemetry`, newClient()(FIRES, 0))).toBe(503);
    }
    await expect(client.sync()).rejects.toThrow('answered 503');
    await postgres.restart();
    await Promise.all([load.flows(), roundsGoOn()]);

    await flushRedis(redis.url);
    await Promise.all([load.flows(), roundsGoOn()]);
    await load.finish();
    expect([...load.statuses].sort()).toEqual([0, 200, 503]);

    const counted = (await logged('fires_counted')).map((event) => event.client_id);
    expect(counted.sort()).toEqual(load.acknowledged.sort());
    const totals = { fires: counted.length * FIRES, overrides: counted.length * OVERRIDES };
    for (const api of apis) expect(await api.rule(H1)).toMatchObject(totals);

    const oneByOne = (list) => list.map((_, at) => at + 1);
    const versions = (await logged('params_published')).map((event) => event.data.version);
    expect(versions).toEqual(oneByOne(versions));
    const rounds = (await logged('round_completed')).map((event) => event.data.round);
    expect(rounds).toEqual(oneByOne(rounds));
    const served = [...load.params.values()];
    expect(served.length).toBeGreaterThan(5);
    expect(served).toEqual([...new Set(served)]);
    expect(Math.max(...served)).toBeLessThanOrEqual(versions.length);

    await client.sync();
    await client.sync();
    expect(await apis[1].rule('H5_redundant_search')).toMatchObject({ fires: 7 });
  },
);
