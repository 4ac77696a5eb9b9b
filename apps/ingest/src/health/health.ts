import type { RunningConfig } from '../config/config.ts';
import { severConnections } from '../database/pg-client.ts';
import { postgresProbe, redisProbe } from './probes.ts';
import { Watch } from './watch.ts';

const SEVER_EVERY_MS = 100;

/** What this process can do at the moment. */
export class Health {
  readonly postgres: Watch;
  readonly redis?: Watch;
  /** Set at the first step of a shutdown, while requests are still served. */
  isStopping = false;

  constructor({ DATABASE_URL, REDIS_URL }: RunningConfig) {
    this.postgres = new Watch('Postgres', () => postgresProbe(DATABASE_URL), severConnections);
    if (REDIS_URL !== undefined) this.redis = new Watch('Redis', () => redisProbe(REDIS_URL));
  }

  /** From now on nothing waits for a Postgres that is down, not even an attempt to reconnect. */
  beginShutdown(): void {
    this.isStopping = true;
    setInterval(() => {
      if (!this.postgres.isUp) severConnections();
    }, SEVER_EVERY_MS).unref();
  }

  stop(): void {
    this.postgres.stop();
    this.redis?.stop();
  }
}
