import { Inject, Injectable } from '@nestjs/common';
import { CONFIG, type RunningConfig } from '../config/config.ts';
import { destroyConnections } from '../database/pg-client.ts';
import { postgresCheck, redisCheck } from './health-checks.ts';
import { Monitor } from './monitor.ts';

const DESTROY_EVERY_MS = 100;

@Injectable()
export class HealthService {
  readonly postgres: Monitor;
  readonly redis?: Monitor;
  /** Set at the first step of a shutdown, while requests are still served. */
  isStopping = false;

  constructor(
    @Inject(CONFIG) { DATABASE_URL, REDIS_URL }: Pick<RunningConfig, 'DATABASE_URL' | 'REDIS_URL'>,
  ) {
    this.postgres = new Monitor('Postgres', () => postgresCheck(DATABASE_URL), destroyConnections);
    if (REDIS_URL !== undefined) this.redis = new Monitor('Redis', () => redisCheck(REDIS_URL));
  }

  start(): void {
    this.postgres.start();
    this.redis?.start();
  }

  /** From now on nothing waits for a Postgres that is down, not even an attempt to reconnect. */
  beginShutdown(): void {
    this.isStopping = true;
    setInterval(() => {
      if (!this.postgres.isUp) destroyConnections();
    }, DESTROY_EVERY_MS).unref();
  }

  stop(): void {
    this.postgres.stop();
    this.redis?.stop();
  }
}
