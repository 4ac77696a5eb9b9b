import type { RunningConfig } from '../config/config.ts';
import { severConnections } from '../database/pg-client.ts';
import { postgresProbe, redisProbe } from './probes.ts';
import { Watch } from './watch.ts';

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

  stop(): void {
    this.postgres.stop();
    this.redis?.stop();
  }
}
