import { Inject, Injectable, Logger } from '@nestjs/common';
import { CONFIG, type Config } from '../../infrastructure/config/config.ts';
import { repeat, type Repeating } from '../../infrastructure/jobs/repeat.ts';
import { RoundsStatusStore } from './rounds-status.store.ts';
import { BEAT_EVERY_MS, statusOf } from './rounds-status.ts';
import type { RoundsStatus } from './rounds.schemas.ts';

/** Workers leave a heartbeat in the database, so that any API process can tell whether one lives. */
@Injectable()
export class RoundsService {
  private beating?: Repeating;

  constructor(
    @Inject(CONFIG) private readonly config: Pick<Config, 'ROLE' | 'RETUNE_SCHEDULE'>,
    private readonly store: RoundsStatusStore,
  ) {}

  async start(): Promise<void> {
    if (this.config.ROLE === 'api') return;
    const beat = () => this.store.beat(this.config.RETUNE_SCHEDULE);
    // The first answer must not say that there is no worker. A failure is logged by the next beat.
    await beat().catch(() => undefined);
    this.beating = repeat(BEAT_EVERY_MS, new Logger('heartbeat'), beat);
  }

  async stop(): Promise<void> {
    await this.beating?.stop();
  }

  async status(): Promise<RoundsStatus> {
    const [clock, last] = await Promise.all([
      this.store.readHeartbeat(),
      this.store.readLastRound(),
    ]);
    return statusOf({ ...clock, last, ownSchedule: this.config.RETUNE_SCHEDULE });
  }
}
