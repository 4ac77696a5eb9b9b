import type { ConnectionOptions } from 'bullmq';
import type { RunningConfig } from '../config/config.ts';
import { installId } from '../database/install-id.ts';
import { locateTables } from '../database/placement.ts';
import { prepare } from '../database/prepare.ts';
import { prepareQueueTables } from '../database/queue-tables.ts';
import { useQueueInPostgres } from './postgres-queue.ts';
import { redisTls } from './redis-tls.ts';
import { SHARED_PREFIX } from './shared-schedule.ts';

export interface QueueOptions {
  connection: ConnectionOptions;
  prefix: string;
}

/**
 * What every `Queue` and `Worker` of this install is made with. Call it at start, and keep it.
 * BullMQ keeps its jobs in Redis when there is one, and otherwise in our own Postgres.
 */
export function queueOptions({
  DATABASE_URL,
  REDIS_URL,
}: Pick<RunningConfig, 'DATABASE_URL' | 'REDIS_URL'>): Promise<QueueOptions> {
  return prepare(DATABASE_URL, async (client) => {
    const { schema } = await locateTables(client, DATABASE_URL);
    if (REDIS_URL !== undefined) {
      // Under the shared prefix, so that a Redis user who is limited to `bull:*` keeps working.
      const prefix = `${SHARED_PREFIX}:${await installId(client, schema)}`;
      return { connection: { url: REDIS_URL, ...redisTls(REDIS_URL) }, prefix };
    }
    const queueSchema = await prepareQueueTables(client, schema);
    useQueueInPostgres(DATABASE_URL, queueSchema, await client.isBehindPooler());
    return { connection: {}, prefix: SHARED_PREFIX };
  });
}
