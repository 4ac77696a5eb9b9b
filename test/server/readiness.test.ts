import { Redis } from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { databaseWithRole, readiness, SOON, withParams } from '../rig/managed-database.ts';
import { createDatabase, query } from '../rig/postgres.ts';
import { hasRedis, startRedis } from '../rig/redis.ts';
import { bearer, H1, newClient, serverForTest } from '../rig/server-api.ts';

const redisIsHere = await hasRedis();

const startRoles = (env) =>
  Promise.all(['api', 'worker', 'all'].map((ROLE) => serverForTest({ ...env, ROLE })));
const untilReadiness = (servers, statuses) =>
  expect.poll(() => Promise.all(servers.map(readiness)), SOON).toEqual(statuses);
const scrape = async ({ url, adminToken }) =>
  (await fetch(`${url}/metrics`, { headers: bearer(adminToken) })).text();

test('while the database is read-only, nothing is ready, reports get a 503 and params are served', async () => {
  const DATABASE_URL = await createDatabase();
  const name = new URL(DATABASE_URL).pathname.slice(1);
  const outside = (sql) => query(process.env.SHARED_POSTGRES, sql);
  const servers = await startRoles({ DATABASE_URL });
  const [api] = servers;
  const body = JSON.stringify(newClient()(5, 0));
  const headers = { 'content-type': 'application/json' };
  const send = async () =>
    (await fetch(`${api.url}/v1/telemetry`, { method: 'POST', headers, body })).status;

  await outside(`ALTER DATABASE ${name} SET default_transaction_read_only = on`);
  await outside(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '${name}'`);
  await untilReadiness(servers, [503, 503, 503]);
  expect(await send()).toBe(503);
  expect(await api.params()).toMatchObject({ version: 1 });
  expect(api.output()).toContain('The database is read-only');
  expect(await scrape(api)).toContain('service_up{service="postgres_writes"} 0');

  await outside(`ALTER DATABASE ${name} RESET default_transaction_read_only`);
  await untilReadiness(servers, [200, 200, 200]);
  await expect.poll(send, SOON).toBe(200);
  expect(await api.rule(H1)).toMatchObject({ fires: 5 });
});

test('a grant that is revoked under a running server turns its readiness off', async () => {
  const { owner, role, url } = await databaseWithRole();
  await query(owner, `CREATE SCHEMA tools AUTHORIZATION ${role}`);
  const server = await serverForTest({
    DATABASE_URL: withParams(url, 'schema=tools'),
    ROLE: 'api',
  });
  await query(owner, `REVOKE INSERT ON tools.events FROM ${role}`);
  await untilReadiness([server], [503]);
  expect(server.output()).toContain('GRANT INSERT ON');
});

test('with a broken queue in Postgres, only an API replica is ready', async () => {
  const DATABASE_URL = await createDatabase();
  const servers = await startRoles({ DATABASE_URL });
  expect(await Promise.all(servers.map(readiness))).toEqual([200, 200, 200]);
  await query(DATABASE_URL, 'ALTER SCHEMA bullmq RENAME TO elsewhere');
  await untilReadiness(servers, [200, 503, 503]);
  expect(servers[1].output()).toContain('The queue is not working: relation');
  expect(await scrape(servers[1])).toContain('service_up{service="queue"} 0');

  await query(DATABASE_URL, 'ALTER SCHEMA elsewhere RENAME TO bullmq');
  await untilReadiness(servers, [200, 200, 200]);
  expect(await servers[0].retune()).toMatchObject({ round: 1 });
});

test.skipIf(!redisIsHere)(
  'with a Redis that is full or down, only an API replica is ready',
  async () => {
    const redis = await startRedis();
    const client = new Redis(redis.url);
    onTestFinished(async () => {
      client.disconnect();
      await redis.stop();
    });
    const servers = await startRoles({
      DATABASE_URL: await createDatabase(),
      REDIS_URL: redis.url,
    });
    await untilReadiness(servers, [200, 200, 200]);
    await client.config('SET', 'maxmemory', '1');
    await untilReadiness(servers, [200, 503, 503]);
    expect(servers[1].output()).toContain('The queue is not working: OOM');

    await client.config('SET', 'maxmemory', '0');
    await untilReadiness(servers, [200, 200, 200]);
    client.disconnect();
    await redis.stop();
    await untilReadiness(servers, [200, 503, 503]);
  },
);
