import { createPostgresBackend, setDefaultBackendFactory, type ConnectionOptions } from 'bullmq';
import { Redis } from 'ioredis';
import type { RunningConfig } from '../config/config.ts';
import { messageOf, StartupError } from '../config/startup-error.ts';
import { PgClient } from '../database/pg-client.ts';

/** Where BullMQ keeps its jobs: in Redis when there is one, and otherwise in our own Postgres. */
export async function chooseQueueBackend(config: RunningConfig): Promise<ConnectionOptions> {
  if (config.REDIS_URL !== undefined) {
    await checkRedis(config.REDIS_URL);
    return { url: config.REDIS_URL };
  }
  setDefaultBackendFactory(createPostgresBackend);
  const pool = { connectionString: config.DATABASE_URL, max: 2, Client: PgClient };
  // BullMQ's classes are typed for Redis unless each is handed the factory.
  return { ...pool, migrate: true } as ConnectionOptions;
}

/** BullMQ retries for ever, so a wrong address would otherwise hang the start. */
async function checkRedis(url: string): Promise<void> {
  const redis = new Redis(url, { lazyConnect: true, retryStrategy: () => null });
  let cause: unknown;
  redis.on('error', (error) => (cause ??= error));
  try {
    await redis.connect();
    await redis.ping();
  } catch (error) {
    throw new StartupError(`Cannot use Redis: ${messageOf(cause ?? error)}. Check REDIS_URL.`);
  } finally {
    redis.disconnect();
  }
}
