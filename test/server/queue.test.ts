import { Redis } from 'ioredis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createDatabase, query } from '../rig/postgres.ts';
import { hasRedis, startRedis } from '../rig/redis.ts';
import { bearer, H1, newClient, serverForTest } from '../rig/server-api.ts';

const redisIsHere = await hasRedis();

const queueSchemas = ({ DATABASE_URL }) =>
  query(DATABASE_URL, `SELECT FROM pg_namespace WHERE nspname = 'bullmq'`);

// The chaos test has several workers and a schedule on Redis.
describe('with the queue on Postgres', () => {
  test('an API and two workers that start together publish a version once', async () => {
    const env = { DATABASE_URL: await createDatabase() };
    const [api, worker] = await Promise.all(
      ['api', 'worker', 'worker'].map((ROLE) => serverForTest({ ...env, ROLE })),
    );
    expect((await fetch(`${worker.url}/healthz`)).status).toBe(200);
    expect((await fetch(`${worker.url}/v1/params`)).status).toBe(404);
    expect(await queueSchemas(env)).toHaveLength(1);

    const etag = (await fetch(`${api.url}/v1/params`)).headers.get('etag');
    await api.send(newClient()(40, 30));
    const rounds = await Promise.all([api.retune(), api.retune(), api.retune()]);
    expect(rounds.sort((a, b) => a.round - b.round)).toMatchObject([
      { round: 1, version: 2, changes: [{ id: H1, action: 'loosen', to: { threshold: 2 } }] },
      { round: 2, version: 2, changes: [] },
      { round: 3, version: 2, changes: [] },
    ]);
    const pulled = await fetch(`${api.url}/v1/params`, { headers: { 'if-none-match': etag } });
    expect(await pulled.json()).toMatchObject({
      version: 2,
      heuristics: { [H1]: { threshold: 2 } },
    });

    for (const type of ['application/json', 'application/x-www-form-urlencoded']) {
      const headers = { ...bearer(api.adminToken), 'content-type': type };
      const response = await fetch(`${api.url}/v1/admin/retune`, { method: 'POST', headers });
      expect(await response.json()).toMatchObject({ version: 2, changes: [] });
    }
    expect([await worker.stop(), await api.stop()]).toEqual([0, 0]);
    expect(api.output() + worker.output()).not.toContain('"level":"error"');
  });

  test('the job runs on its schedule', async () => {
    const server = await serverForTest({ RETUNE_SCHEDULE: '* * * * * *' });
    await server.send(newClient()(40, 30));
    await expect.poll(server.params, { timeout: 30_000 }).toMatchObject({ version: 2 });
  });
});

test.skipIf(!redisIsHere)('a waiting job and the schedule outlive a Redis flush', async () => {
  const redis = await startRedis();
  const client = new Redis(redis.url);
  onTestFinished(async () => {
    client.disconnect();
    await redis.stop();
  });
  const env = { DATABASE_URL: await createDatabase(), REDIS_URL: redis.url };
  const api = await serverForTest({ ...env, ROLE: 'api' });
  const asked = api.callAdmin('POST', 'retune');
  await expect.poll(() => client.keys('bull:*:retune:wait'), { timeout: 10_000 }).toHaveLength(1);
  const [waiting] = await client.keys('bull:*:retune:wait');
  await client.flushall();
  await serverForTest({ ...env, ROLE: 'worker', RETUNE_SCHEDULE: '0 0 29 2 *' });
  // On a busy machine the call gives up before the worker has started. The job must run either way.
  await asked;
  const rounds = () => query(env.DATABASE_URL, 'SELECT round FROM retune_rounds');
  await expect.poll(rounds, { timeout: 30_000 }).toEqual([{ round: 1 }]);

  await client.flushall();
  await expect
    .poll(() => client.zcard(waiting.replace(/wait$/, 'delayed')), { timeout: 10_000 })
    .toBe(1);
  expect(await api.retune()).toMatchObject({ round: 2 });
  expect(await queueSchemas(env)).toHaveLength(0);
});
