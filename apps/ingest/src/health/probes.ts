import { Redis } from 'ioredis';
import { PgClient } from '../database/pg-client.ts';

/** A connection of its own to a service, so that a busy pool is not taken for an outage. */
export interface Probe {
  ping(): Promise<unknown>;
  close(): void;
}

export function postgresProbe(url: string): Probe {
  const client = new PgClient({ connectionString: url });
  const connected = client.connect();
  return {
    ping: () => connected.then(() => client.query('SELECT')),
    close: () => client.sever(),
  };
}

export function redisProbe(url: string): Probe {
  const redis = new Redis(url, { retryStrategy: () => null });
  // The ping fails too, but says only that the connection is closed.
  let cause: unknown;
  redis.on('error', (error) => (cause ??= error));
  const ping = () =>
    redis.ping().catch((error: unknown) => {
      throw cause ?? error;
    });
  return { ping, close: () => redis.disconnect() };
}
