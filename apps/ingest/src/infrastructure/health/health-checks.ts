import { Redis } from 'ioredis';
import { PgClient } from '../database/pg-client.ts';
import { explainRedisError, redisTls } from '../jobs/redis-tls.ts';

/** A check has its own connection, so that a busy pool is not mistaken for an outage. */
export interface HealthCheck {
  ping(): Promise<unknown>;
  close(): void;
}

export function postgresCheck(url: string): HealthCheck {
  const client = new PgClient({ connectionString: url });
  const connected = client.connect();
  return {
    ping: () => connected.then(() => client.ping()),
    close: () => client.destroy(),
  };
}

export function redisCheck(url: string): HealthCheck {
  const redis = new Redis(url, { ...redisTls(url), retryStrategy: () => null });
  // The ping fails too, but says only that the connection is closed.
  let cause: unknown;
  redis.on('error', (error) => (cause ??= error));
  const ping = () =>
    redis.ping().catch((error: unknown) => {
      throw explainRedisError(cause ?? error);
    });
  return { ping, close: () => redis.disconnect() };
}
