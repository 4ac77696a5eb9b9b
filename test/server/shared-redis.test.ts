import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { createServer } from 'node:tls';
import { createRedisBackend, Queue, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { afterEach, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { migrate } from '../../apps/ingest/src/infrastructure/database/migrate.ts';
import { queueOptions } from '../../apps/ingest/src/infrastructure/jobs/queue-options.ts';
import { privateCertificates } from '../rig/certificates.ts';
import { readiness, SOON, withParams } from '../rig/managed-database.ts';
import { createDatabase, query } from '../rig/postgres.ts';
import { hasRedis, startRedis } from '../rig/redis.ts';
import { serverForTest } from '../rig/server-api.ts';

const NEVER_SOON = '0 0 29 2 *';

describe.skipIf(!(await hasRedis()))('on Redis', () => {
  let redis;
  let client;
  beforeEach(async () => {
    redis = await startRedis();
    client = new Redis(redis.url);
  });
  afterEach(async () => {
    client.disconnect();
    await redis.stop();
  });

  const newInstall = async () => ({ DATABASE_URL: await createDatabase(), REDIS_URL: redis.url });
  const jobsOf = async ({ DATABASE_URL }) => {
    const sql = `SELECT data->>'job_id' AS id FROM events WHERE type = 'round_completed'`;
    return (await query(DATABASE_URL, sql)).map(({ id }) => id);
  };

  test('two installs run their own jobs and schedules only', async () => {
    const [busy, idle] = [await newInstall(), await newInstall()];
    await serverForTest({ ...busy, RETUNE_SCHEDULE: '* * * * * *' });
    const other = await serverForTest(idle);
    const before = (await jobsOf(busy)).length;
    await expect.poll(async () => (await jobsOf(busy)).length, SOON).toBeGreaterThan(before + 2);
    expect(await other.retune()).toMatchObject({ round: 1 });
    expect(await jobsOf(idle)).toHaveLength(1);
    expect((await jobsOf(busy)).filter((id) => !id.startsWith('repeat:'))).toEqual([]);
  });

  test('a prefix follows the tables and not the URL, and a copy has its own', async () => {
    const prefixOf = async (DATABASE_URL) =>
      (await queueOptions({ DATABASE_URL, REDIS_URL: redis.url })).prefix;
    const url = await createDatabase();
    await migrate(url);
    const name = new URL(url).pathname.slice(1);
    await query(process.env.SHARED_POSTGRES, `CREATE DATABASE ${name}_copy TEMPLATE ${name}`);
    expect(await prefixOf(withParams(url, 'application_name=other'))).toBe(await prefixOf(url));
    expect(await prefixOf(url.replace(name, `${name}_copy`))).not.toBe(await prefixOf(url));
  });

  /** Leaves a schedule as the releases do, and returns the id of its first job. */
  async function earlierSchedule(pattern) {
    const queue = new Queue('retune', { connection: { url: redis.url } }, createRedisBackend);
    const job = await queue.upsertJobScheduler('retune', { pattern, tz: 'UTC' });
    await queue.close();
    return job.id;
  }
  const earlierJobs = () => client.zcard('bull:retune:delayed');

  test('an upgrade runs the round that it missed, and leaves one schedule', async () => {
    const missed = await earlierSchedule('* * * * * *');
    await expect.poll(Date.now, SOON).toBeGreaterThan(Number(missed.split(':')[2]));
    const env = await newInstall();
    await serverForTest({ ...env, RETUNE_SCHEDULE: NEVER_SOON });
    await expect.poll(() => jobsOf(env), SOON).toEqual([missed]);
    await expect.poll(() => client.keys('*:retune:repeat'), SOON).toHaveLength(1);
    expect(await earlierJobs()).toBe(0);
  });

  test("an earlier release's schedule stays while it has a worker, and shares its job ids", async () => {
    const jobId = await earlierSchedule(NEVER_SOON);
    const options = { connection: { url: redis.url } };
    const worker = new Worker('retune', () => Promise.resolve(), options, createRedisBackend);
    onTestFinished(() => worker.close(true));
    await worker.waitUntilReady();
    const server = await serverForTest({ ...(await newInstall()), RETUNE_SCHEDULE: NEVER_SOON });
    await expect.poll(() => client.info('commandstats'), SOON).toContain('client|list');
    await server.retune();
    expect(await earlierJobs()).toBe(1);
    expect(await client.keys(`*:retune:${jobId}`)).toHaveLength(2);

    await worker.close();
    await expect.poll(earlierJobs, SOON).toBe(0);
  });

  test('rediss:// names the server on every connection, and a private CA is explained', async () => {
    const { ca, cert, key } = privateCertificates();
    const names = new Set();
    const front = createServer({ cert: readFileSync(cert), key: readFileSync(key) }, (near) => {
      names.add(near.servername);
      const { hostname, port } = new URL(redis.url);
      const far = connect(Number(port), hostname).on('error', () => near.destroy());
      near.on('error', () => far.destroy());
      near.pipe(far).pipe(near);
    });
    await once(front.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void front.close());
    const env = {
      ...(await newInstall()),
      REDIS_URL: `rediss://localhost:${front.address().port}`,
    };

    const distrusting = await serverForTest(env);
    await expect.poll(distrusting.output, SOON).toMatch(/does not trust.*NODE_EXTRA_CA_CERTS=/);
    expect(await readiness(distrusting)).toBe(503);
    await distrusting.stop();

    const server = await serverForTest({ ...env, NODE_EXTRA_CA_CERTS: ca });
    expect(await server.retune()).toMatchObject({ round: 1 });
    expect([...names]).toEqual(['localhost']);
    expect(await server.stop()).toBe(0);
  });
});
