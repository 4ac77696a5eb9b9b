import { Logger } from '@nestjs/common';
import { StartupError } from '../config/startup-error.ts';
import { requireUsable } from '../database/migrate.ts';
import { PgClient } from '../database/pg-client.ts';
import { repeat, type Repeating } from '../jobs/repeat.ts';

const INTERVAL_MS = 5000;

/** Knows whether Postgres would take a write. One that answers pings may still be read-only. */
export class WriteMonitor {
  isUp = true;
  private readonly logger = new Logger('health');
  private checks?: Repeating;

  constructor(private readonly url: string) {}

  start(): void {
    this.checks = repeat(INTERVAL_MS, this.logger, () => this.check());
  }

  stop(): void {
    void this.checks?.stop();
  }

  /** Each check connects anew, since a changed default or a failover shows only on a new connection. */
  private async check(): Promise<void> {
    const client = new PgClient({ connectionString: this.url });
    try {
      await client.connect();
      await requireUsable(client, this.url);
      if (!this.isUp) this.logger.log('Postgres takes writes again.');
      this.isUp = true;
    } catch (error) {
      // A failure to connect says nothing about writes, and the ping reports a real outage.
      if (!(error instanceof StartupError)) return;
      if (this.isUp) this.logger.error(error.message);
      this.isUp = false;
    } finally {
      await client.end();
    }
  }
}
