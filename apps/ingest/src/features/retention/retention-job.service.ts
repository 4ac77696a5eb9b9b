import { Inject, Injectable, Logger } from '@nestjs/common';
import { DAY_MS, dayOf } from '../../event-log/events.ts';
import { CONFIG, type Config } from '../../infrastructure/config/config.ts';
import { repeat, type Repeating } from '../../infrastructure/jobs/repeat.ts';
import { RetentionService } from './retention.service.ts';

const CHECK_EVERY_MS = 3_600_000;

/** Expires old events. The cutoff moves by whole days, so most checks find nothing to do. */
@Injectable()
export class RetentionJobService {
  private checks?: Repeating;

  constructor(
    @Inject(CONFIG) private readonly config: Pick<Config, 'ROLE' | 'RETENTION_DAYS'>,
    private readonly retention: RetentionService,
  ) {}

  start(): void {
    if (this.config.ROLE === 'api' || this.config.RETENTION_DAYS === 0) return;
    this.checks = repeat(CHECK_EVERY_MS, new Logger('retention'), (signal) => this.expire(signal));
  }

  async stop(): Promise<void> {
    await this.checks?.stop();
  }

  private async expire(signal: AbortSignal): Promise<void> {
    const cutoff = new Date(Date.now() - this.config.RETENTION_DAYS * DAY_MS);
    let hasMore = true;
    while (hasMore && !signal.aborted) {
      hasMore = await this.retention.expireBatch(dayOf(cutoff.toISOString()));
    }
  }
}
