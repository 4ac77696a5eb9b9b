import { EventEmitter } from 'node:events';
import {
  PostgresConnection,
  PostgresQueueBackend,
  setDefaultBackendFactory,
  type PostgresConnectionOptions,
} from 'bullmq';
import { openPool } from '../database/pool.ts';

const QUERY_CONNECTIONS = 2;
const POLL_SECONDS = 1;

/** BullMQ's own pool would choose the schema with a startup parameter: see `openPool`. */
class QueueConnection extends PostgresConnection {
  /** `prepareQueueTables` has checked the tables. */
  override waitUntilReady(): Promise<void> {
    return Promise.resolve();
  }

  override async close(): Promise<void> {
    const wasOpen = !this.isClosing;
    await super.close();
    if (wasOpen) await this.pool.end();
  }
}

/** A pooler would leave the LISTEN on a connection that it then lends to someone else. */
class DeafConnection extends QueueConnection {
  private readonly nobody = Object.assign(new EventEmitter(), {
    query: () => Promise.resolve({ rows: [], rowCount: 0 }),
  });

  override getListenClient(): ReturnType<PostgresConnection['getListenClient']> {
    return Promise.resolve(this.nobody);
  }
}

class PollingBackend extends PostgresQueueBackend {
  override waitForJob(seconds: number) {
    return super.waitForJob(Math.min(seconds, POLL_SECONDS));
  }
}

/** From now on, every `Queue` and `Worker` of this process keeps its jobs in this schema. */
export function useQueueInPostgres(url: string, schema: string, isBehindPooler: boolean): void {
  const Connection = isBehindPooler ? DeafConnection : QueueConnection;
  const Backend = isBehindPooler ? PollingBackend : PostgresQueueBackend;
  setDefaultBackendFactory<PostgresQueueBackend, PostgresConnectionOptions>(
    (name, options, { withBlockingConnection: isWorker } = {}) => {
      // A worker listens on one more connection, which shows under the queue's name.
      const pool = openPool(url, schema, QUERY_CONNECTIONS + (isWorker ? 1 : 0));
      return new Backend(new Connection(pool), name, options, true, isWorker ? name : undefined);
    },
  );
}
