import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createDatabase, query, startPostgres } from '../test/rig/postgres.ts';
import { releasedBuild } from '../test/rig/released.ts';
import { startServer, type TestServer } from '../test/rig/server.ts';
import { figure, median, percentile, timed } from './measure.ts';
import { preparedDatabase } from './server/database.ts';
import { clientId, reportOf, reportRequests } from './server/fleet.ts';
import { applyLoad } from './server/load.ts';

const CONNECTIONS = 96;
const REPORTING_CLIENTS = 2000;
const TURNS = 3;
const FLEET = 100_000;
const EVENTS_PER_CLIENT = 10;

const PARTS = {
  reports: () => withServer(benchReports),
  release: benchAgainstRelease,
  params: () => withServer(benchParams),
  fleet: () => withServer(benchLargeFleet),
};
const { PART, LOAD_SECONDS = '10' } = process.env;
const chosen = Object.entries(PARTS).filter(([name]) => !PART || name === PART);
assert.ok(chosen.length > 0, `PART must be one of: ${Object.keys(PARTS).join(', ')}.`);

const postgres = await startPostgres();
try {
  for (const [, part] of chosen) await part();
} finally {
  await postgres.stop();
}

async function withServer<Result>(
  work: (server: TestServer, database: string) => Promise<Result>,
  main?: string,
) {
  const DATABASE_URL = await createDatabase(postgres.url);
  const server = await startServer({ DATABASE_URL }, main);
  try {
    return await work(server, DATABASE_URL);
  } finally {
    await server.stop();
  }
}

async function call(server: TestServer, method: string, path: string, body?: object) {
  const headers = {
    authorization: `Bearer ${server.adminToken}`,
    'content-type': 'application/json',
  };
  const response = await fetch(server.url + path, { method, headers, body: JSON.stringify(body) });
  const text = await response.text();
  assert.equal(response.status, 200, text);
  return text;
}

/** Each client has reported twice before the clock starts, which also warms the server up. */
async function sendReports(url: string, clients: number, format?: number) {
  const load = {
    url,
    connections: CONNECTIONS,
    status: 200,
    next: reportRequests(clients, format),
  };
  const warmUp = await applyLoad({ ...load, requests: 2 * clients, seconds: 120 });
  const measured = await applyLoad({ ...load, requests: 60_000, seconds: Number(LOAD_SECONDS) });
  return { ...measured, acknowledged: warmUp.latencies.length + measured.latencies.length };
}

async function benchReports(server: TestServer, database: string) {
  const grouped = await sendReports(server.url, REPORTING_CLIENTS);
  const [stored] = await query(
    database,
    `SELECT count(*)::int FROM events WHERE type = 'fires_counted'`,
  );
  assert.equal(stored.count, grouped.acknowledged);
  const { cost_usd, uncounted_usd } = JSON.parse(await call(server, 'GET', '/v1/admin/savings'));
  assert.ok(cost_usd > 0 && uncounted_usd === 0);
  figure('Size of a report', JSON.stringify(reportOf(0, 1)).length, 'bytes');
  figure(`Committed reports, on ${CONNECTIONS} connections`, grouped.perSecond, '/s', {
    atLeast: 3000,
  });
  figure('  median', median(grouped.latencies), 'ms');
  figure('  p99', percentile(grouped.latencies, 0.99), 'ms', { atMost: 100 });

  const program = new URL('server/baseline.ts', import.meta.url);
  const baseline = fork(program, [await preparedDatabase(postgres.url)], { env: {} });
  try {
    const [url] = await once(baseline, 'message', { signal: AbortSignal.timeout(60_000) });
    const plain = await sendReports(url, REPORTING_CLIENTS / 4);
    figure('With one transaction for each report', plain.perSecond, '/s');
    figure('  group commit against that', grouped.perSecond / plain.perSecond, 'x', { atLeast: 2 });
  } finally {
    baseline.kill();
  }
}

/** The two take turns, so that a busy machine slows both. Each gets the reports of its own clients. */
async function benchAgainstRelease() {
  const { serverMain } = releasedBuild('0.1.0');
  const ours: Awaited<ReturnType<typeof sendReports>>[] = [];
  const released: typeof ours = [];
  for (let turn = 0; turn < TURNS; turn++) {
    released.push(
      await withServer(({ url }) => sendReports(url, REPORTING_CLIENTS, 1), serverMain),
    );
    ours.push(await withServer(({ url }) => sendReports(url, REPORTING_CLIENTS)));
  }
  const rateOf = (runs: typeof ours) => median(runs.map((run) => run.perSecond));
  const p99Of = (runs: typeof ours) => median(runs.map((run) => percentile(run.latencies, 0.99)));
  figure('Committed reports of 0.1.0, without dollars', rateOf(released), '/s');
  figure('  p99', p99Of(released), 'ms');
  figure('Committed reports of this build, with dollars', rateOf(ours), '/s');
  figure('  p99', p99Of(ours), 'ms');
  figure('  against 0.1.0', rateOf(ours) / rateOf(released), 'x');
}

async function benchParams({ url }: TestServer) {
  const etag = (await fetch(`${url}/v1/params`)).headers.get('etag');
  const rateOf = async (path: string, status: number) => {
    const next = () => `GET ${path} HTTP/1.1\r\nhost: bench\r\nif-none-match: ${etag}\r\n\r\n`;
    const load = { url, connections: 32, requests: 50_000, seconds: 1, status, next };
    return (await applyLoad(load)).perSecond;
  };
  const health = [];
  const params = [];
  for (let turn = 0; turn < 5; turn++) {
    health.push(await rateOf('/healthz', 200));
    params.push(await rateOf('/v1/params', 304));
  }
  figure('Unchanged params', median(params), '/s');
  figure('  against /healthz', (100 * median(params)) / median(health), '%', { atLeast: 70 });
}

/** One client reports for real. Its events are then copied for the rest, interleaved as they would be. */
async function benchLargeFleet(server: TestServer, database: string) {
  for (let step = 0; step < 4; step++)
    await call(server, 'POST', '/v1/telemetry', reportOf(0, step, 0));
  await query(
    database,
    `INSERT INTO events (at, type, version, client_id, data)
     SELECT at, type, version, md5(copy::text), data
     FROM (SELECT * FROM events WHERE client_id = '${clientId(0)}' ORDER BY id LIMIT ${EVENTS_PER_CLIENT}) own,
          generate_series(1, ${FLEET}) copy
     ORDER BY own.id, copy;
     ANALYZE events`,
  );

  const residentMb = async () => {
    const metrics = await call(server, 'GET', '/metrics');
    return Number(/^\w*process_resident_memory_bytes\S* (\d+)/m.exec(metrics)?.[1]) / 2 ** 20;
  };
  const samples = [residentMb()];
  const sampling = setInterval(() => samples.push(residentMb()), 500);
  const rebuildMs = await timed(async () => {
    const { replayed_events } = JSON.parse(await call(server, 'POST', '/v1/admin/rebuild'));
    assert.ok(replayed_events > FLEET * EVENTS_PER_CLIENT);
  }).finally(() => clearInterval(sampling));
  const memory = await Promise.all(samples);
  figure('Rebuild of a million events', rebuildMs / 1000, 's', { atMost: 60 });
  figure("  the server's memory before", memory[0] ?? NaN, 'MB');
  figure('  and at its peak', Math.max(...memory), 'MB');

  const retuneMs = await timed(() => call(server, 'POST', '/v1/admin/retune'));
  const { heuristics } = JSON.parse(await call(server, 'GET', '/v1/admin/heuristics'));
  assert.equal(heuristics[0].evidence.clients, FLEET + 1);
  figure('Retune over 100,000 clients', retuneMs / 1000, 's', { atMost: 10 });
}
