import {
  Inject,
  Injectable,
  ServiceUnavailableException,
  type HttpException,
} from '@nestjs/common';
import { CONFIG, type RunningConfig } from '../config/config.ts';
import { destroyConnections } from '../database/pg-client.ts';
import { postgresCheck, redisCheck } from './health-checks.ts';
import { Monitor } from './monitor.ts';
import { postgresIsDown, postgresRefusesWrites, queueIsDown, redisIsDown } from './outages.ts';
import { WriteMonitor } from './write-monitor.ts';

const DESTROY_EVERY_MS = 100;

@Injectable()
export class HealthService {
  readonly postgres: Monitor;
  readonly redis?: Monitor;
  readonly writes: WriteMonitor;
  /** Whether this process's worker could last use its queue. Unset in a process that has none. */
  isQueueUp?: boolean;
  /** Set at the first step of a shutdown, while requests are still served. */
  isStopping = false;

  constructor(
    @Inject(CONFIG) { DATABASE_URL, REDIS_URL }: Pick<RunningConfig, 'DATABASE_URL' | 'REDIS_URL'>,
  ) {
    this.postgres = new Monitor('Postgres', () => postgresCheck(DATABASE_URL), destroyConnections);
    this.writes = new WriteMonitor(DATABASE_URL);
    if (REDIS_URL !== undefined) this.redis = new Monitor('Redis', () => redisCheck(REDIS_URL));
  }

  start(): void {
    this.postgres.start();
    this.writes.start();
    this.redis?.start();
  }

  /** What keeps this process from its role. An API replica takes reports without the queue. */
  obstacle(): HttpException | undefined {
    if (this.isStopping) return new ServiceUnavailableException('The server is stopping.');
    if (!this.postgres.isUp) return postgresIsDown();
    if (!this.writes.isUp) return postgresRefusesWrites();
    if (this.isQueueUp === undefined) return undefined;
    if (this.redis?.isUp === false) return redisIsDown();
    return this.isQueueUp ? undefined : queueIsDown();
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
    this.writes.stop();
    this.redis?.stop();
  }
}
