import {
  Inject,
  Injectable,
  Logger,
  type OnApplicationShutdown,
  type OnModuleInit,
} from '@nestjs/common';
import { CONFIG, type RunningConfig } from '../config/config.ts';
import { Database } from '../database/database.ts';
import { dayOf } from '../event-log/events.ts';
import { repeat, type Repeating } from '../retune/repeat.ts';
import { DAY_MS } from '../telemetry/dating.ts';
import { expireBatch } from './expire-events.ts';

const CHECK_EVERY_MS = 3_600_000;

/** Expires old events. The cutoff moves by whole days, so most checks find nothing to do. */
@Injectable()
export class Retention implements OnModuleInit, OnApplicationShutdown {
  private checks?: Repeating;

  constructor(
    @Inject(CONFIG) private readonly config: RunningConfig,
    private readonly database: Database,
  ) {}

  onModuleInit(): void {
    if (this.config.ROLE === 'api' || this.config.RETENTION_DAYS === 0) return;
    this.checks = repeat(CHECK_EVERY_MS, new Logger('retention'), (signal) => this.expire(signal));
  }

  async onApplicationShutdown(): Promise<void> {
    await this.checks?.stop();
  }

  private async expire(signal: AbortSignal): Promise<void> {
    const cutoff = new Date(Date.now() - this.config.RETENTION_DAYS * DAY_MS);
    let hasMore = true;
    while (hasMore && !signal.aborted) {
      hasMore = await expireBatch(this.database, dayOf(cutoff.toISOString()));
    }
  }
}
