import { createPostgresBackend, setDefaultBackendFactory, type ConnectionOptions } from 'bullmq';
import type { RunningConfig } from '../config/config.ts';
import { CONNECTION_SETTINGS, PgClient } from '../database/pg-client.ts';

/** BullMQ keeps its jobs in Redis when there is one, and otherwise in our own Postgres. */
export function chooseQueueBackend(
  config: Pick<RunningConfig, 'DATABASE_URL' | 'REDIS_URL'>,
): ConnectionOptions {
  if (config.REDIS_URL !== undefined) return { url: config.REDIS_URL };
  setDefaultBackendFactory(createPostgresBackend);
  const pool = { connectionString: config.DATABASE_URL, max: 2, Client: PgClient };
  // BullMQ opens its LISTEN connection with these settings, but not with our client class.
  // Its classes are typed for Redis unless each is handed the factory.
  return { ...CONNECTION_SETTINGS, ...pool, migrate: true } as ConnectionOptions;
}
