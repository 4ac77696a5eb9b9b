import { Redis } from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { schemasWith, SOON, withParams } from '../rig/managed-database.ts';
import { createDatabase, query } from '../rig/postgres.ts';
import { hasRedis, startRedis } from '../rig/redis.ts';
import { releasedBuild } from '../rig/released.ts';
import { startServer } from '../rig/server.ts';

test.skipIf(!(await hasRedis()))(
  'a rolling upgrade keeps its tables and its schedule, and runs no moment twice',
  async () => {
    const redis = await startRedis();
    const client = new Redis(redis.url);
    onTestFinished(async () => {
      client.disconnect();
      await redis.stop();
    });
    const url = await createDatabase();
    const env = {
      DATABASE_URL: withParams(url, 'schema=ignored_by_the_release'),
      REDIS_URL: redis.url,
      RETUNE_SCHEDULE: '* * * * * *',
    };
    const seconds = async () => {
      const sql = `SELECT data->>'job_id' AS id FROM events WHERE type = 'round_completed'`;
      return (await query(url, sql)).map(({ id }) => Math.floor(id.split(':')[2] / 1000));
    };
    const roundsGoOn = async () => {
      const before = (await seconds()).length;
      await expect.poll(async () => (await seconds()).length, SOON).toBeGreaterThan(before + 2);
    };

    const old = await startServer(env, releasedBuild().serverMain);
    onTestFinished(async () => void (await old.stop()));
    await roundsGoOn();
    const current = await startServer(env);
    onTestFinished(async () => void (await current.stop()));
    await roundsGoOn();
    expect(await client.keys('*:retune:repeat')).toHaveLength(2);
    await old.stop();
    await expect.poll(() => client.exists('bull:retune:repeat'), SOON).toBe(0);
    await roundsGoOn();

    const all = await seconds();
    expect(all).toEqual([...new Set(all)]);
    expect(await schemasWith(url)).toEqual(['public']);
  },
);
