import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { createDatabase, query } from '../rig/postgres.ts';
import { hasRedis, startRedis } from '../rig/redis.ts';
import { startRelay } from '../rig/relay.ts';
import { bearer, H1, newClient, newServer, serverForTest } from '../rig/server-api.ts';

const SOON = { timeout: 20_000 };
const METRICS_TOKEN = 'for-prometheus';
const redisIsHere = await hasRedis();

let database;
let relay;
let server;
beforeAll(async () => {
  database = await createDatabase();
  relay = await startRelay(database);
  const env = {
    DATABASE_URL: relay.url,
    METRICS_TOKEN,
    LOG_LEVEL: 'debug',
    BODY_LIMIT_KB: '16',
    RATE_LIMIT_PER_MINUTE: '40',
    WRONG_TOKENS_PER_MINUTE: '3',
    TRUSTED_PROXIES: '127.0.0.1',
  };
  server = await newServer(env);
});
afterAll(async () => {
  const status = await server?.stop();
  relay?.stop();
  expect(status, server?.output().slice(-2000)).toBe(0);
});

const from = (address) => ({ 'x-forwarded-for': address });
const get = (path, headers = {}, { url } = server) => fetch(url + path, { headers });
const scrape = async (at = server) => (await get('/metrics', bearer(at.adminToken), at)).text();

/** Reads the body too, since a large one left unread is a request under way. */
async function statusOf(...args) {
  const response = await get(...args);
  await response.arrayBuffer();
  return response.status;
}

function post(path, body, headers = {}, { url } = server) {
  const all = { 'content-type': 'application/json', ...headers };
  return fetch(url + path, { method: 'POST', headers: all, body: JSON.stringify(body) });
}

function expectRefusal(response, status) {
  expect(response.status).toBe(status);
  expect(Number(response.headers.get('retry-after'))).toBeGreaterThan(0);
}

test('metrics take the metrics token or the admin token, and count by route', async () => {
  await server.send(newClient()(1, 0));
  await get('/no/such/page');
  expect(await statusOf('/metrics', from('192.0.2.1'))).toBe(401);
  expect(await statusOf('/metrics', bearer(METRICS_TOKEN))).toBe(200);
  const scraper = { ...from('192.0.2.1'), ...bearer(METRICS_TOKEN) };
  expect(await statusOf('/v1/admin/heuristics', scraper)).toBe(401);

  expect((await scrape()).split('\n')).toEqual(
    expect.arrayContaining([
      'claude_turbo_http_requests_total{route="/v1/telemetry",method="POST",status="200"} 1',
      'claude_turbo_http_requests_total{route="unmatched",method="GET",status="404"} 1',
      'claude_turbo_http_request_duration_seconds_count{route="/v1/telemetry"} 1',
      'claude_turbo_service_up{service="postgres"} 1',
      'claude_turbo_params_version 1',
    ]),
  );
});

test('the OpenAPI page describes the routes, and loads only files of this server', async () => {
  const page = await get('/docs');
  expect(page.headers.get('content-security-policy')).toContain("script-src 'self';");
  const files = [...(await page.text()).matchAll(/(?:src|href)="(?!data:)(.*?)"/g)];
  expect(files).toHaveLength(3);
  for (const [, file] of files) expect(await statusOf(`/${file}`), file).toBe(200);

  const { paths } = await (await get('/docs-json')).json();
  expect(Object.keys(paths)).toEqual(expect.arrayContaining(['/v1/admin/retune', '/readyz']));
  expect(paths['/v1/telemetry'].post.operationId).toBe('TelemetryController_accept');
  expect(JSON.stringify(paths['/v1/telemetry'].post.requestBody)).toContain('heuristic_totals');
});

test.each(['/healthz', '/nowhere', '/'])('%s has security headers', async (path) => {
  const { headers } = await get(path);
  expect(headers.get('x-content-type-options')).toBe('nosniff');
  expect(headers.get('content-security-policy')).toContain("frame-ancestors 'none'");
});

test('a body over the set limit is refused', async () => {
  expect((await post('/v1/telemetry', 'x'.repeat(16 * 1024))).status).toBe(413);
  expect((await post('/v1/telemetry', 'x'.repeat(15 * 1024))).status).toBe(400);
});

test('an address over its rate gets a 429, while other addresses, probes and admins pass', async () => {
  const office = from('192.0.2.2');
  for (let n = 0; n < 40; n++) expect(await statusOf('/v1/params', office)).toBe(200);
  expectRefusal(await post('/v1/telemetry', newClient()(1, 0), office), 429);
  // The proxy adds the last address. Whatever stands before it is the caller's own word.
  expect(await statusOf('/v1/params', from('192.0.2.99, 192.0.2.2'))).toBe(429);

  expect(await statusOf('/v1/params', from('192.0.2.3'))).toBe(200);
  expect(await statusOf('/readyz', office)).toBe(200);
  const admin = { ...office, ...bearer(server.adminToken) };
  expect(await statusOf('/v1/admin/heuristics', admin)).toBe(200);
});

test('wrong admin tokens are limited, and the right one is not locked out', async () => {
  const attempt = (token) =>
    get('/v1/admin/heuristics', { ...from('192.0.2.4'), ...bearer(token) });
  for (let n = 0; n < 3; n++) expect((await attempt('wrong')).status).toBe(401);
  expectRefusal(await attempt('wrong'), 429);
  expect((await attempt(server.adminToken)).status).toBe(200);
  expect(await statusOf('/v1/params', from('192.0.2.4'))).toBe(200);
});

test('a fault is logged as JSON, with no address, token or part of the report', async () => {
  const report = newClient()(1, 0, { total_invocations: 987654321 });
  await query(database, 'ALTER TABLE events ADD CONSTRAINT refuse CHECK (false) NOT VALID');
  const headers = { ...from('192.0.2.5'), ...bearer('planted-token') };
  const response = await post('/v1/telemetry?planted-query', report, headers);
  await query(database, 'ALTER TABLE events DROP CONSTRAINT refuse');
  expect(response.status).toBeGreaterThanOrEqual(500);
  await expect.poll(server.output).toContain(`"status":${response.status}`);

  const logged = server.output().split(/--telemetry-url .*\n/)[1];
  expect(logged.trim().split('\n').map(JSON.parse)).toContainEqual(
    expect.objectContaining({ level: 'error', msg: expect.stringContaining('refuse') }),
  );
  expect(logged).not.toMatch(/192\.0\.2\.|127\.0\.0\.1|planted|987654321/);
  for (const secret of [server.adminToken, METRICS_TOKEN, report.client_id]) {
    expect(logged).not.toContain(secret);
  }
});

/** How many workers have opened the connection on which the queue wakes them. */
async function listeners() {
  const named = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name LIKE '%retune%'`;
  return (await query(database, named)).length;
}

test('a silent Postgres holds up no shutdown, and gives 503s, to requests under way too, until it is back', async () => {
  const report = newClient()(7, 0);
  const { fires } = await server.rule(H1);
  const leaving = await serverForTest({ DATABASE_URL: relay.url, ROLE: 'worker' });
  await expect.poll(listeners, SOON).toBe(2);
  relay.silence();
  expectRefusal(await post('/v1/telemetry', report), 503);
  expectRefusal(await get('/v1/admin/heuristics', bearer(server.adminToken)), 503);
  expectRefusal(await get('/readyz'), 503);
  expect(await statusOf('/healthz')).toBe(200);
  expect(await scrape()).toContain('service_up{service="postgres"} 0');
  expect(await leaving.stop(), leaving.output()).toBe(0);

  relay.mend();
  await expect.poll(() => statusOf('/readyz'), SOON).toBe(200);
  await server.send(report);
  expect(await server.rule(H1)).toMatchObject({ fires: fires + 7 });
  expect(await server.retune()).toMatchObject({ round: 1 });
});

test.skipIf(!redisIsHere)(
  'without Redis, servers start and stop, and only the retune waits',
  async () => {
    let redis = await startRedis();
    onTestFinished(async () => void (await redis.stop()));
    const env = { DATABASE_URL: await createDatabase(), REDIS_URL: redis.url };
    await redis.stop();
    const [own, leaving] = await Promise.all([
      serverForTest({ ...env, RATE_LIMIT_PER_MINUTE: '2' }),
      serverForTest(env),
    ]);
    const untilRedis = (isUp) => expect.poll(() => scrape(own), SOON).toContain(`"redis"} ${isUp}`);

    await expect.poll(leaving.output, SOON).toContain('Redis is down: connect ECONNREFUSED');
    await leaving.send(newClient()(5, 0));
    expect(await leaving.stop(), leaving.output()).toBe(0);
    await untilRedis(0);
    await own.send(newClient()(5, 0));
    expect(await statusOf('/readyz', {}, own)).toBe(503);
    expectRefusal(await post('/v1/admin/retune', {}, bearer(own.adminToken), own), 503);

    // This server trusts no proxy, so the header gives nobody a fresh allowance.
    expect(await statusOf('/v1/params', from('192.0.2.6'), own)).toBe(200);
    expect(await statusOf('/v1/params', from('192.0.2.7'), own)).toBe(429);

    redis = await startRedis(redis.url);
    await untilRedis(1);
    expect(await own.retune()).toMatchObject({ round: 1 });

    await redis.stop();
    await untilRedis(0);
    expect(await own.stop()).toBe(0);
  },
);
