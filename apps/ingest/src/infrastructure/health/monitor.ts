import { Logger } from '@nestjs/common';
import { messageOf } from '../config/startup-error.ts';
import type { HealthCheck } from './health-checks.ts';

const INTERVAL_MS = 500;
const TIMEOUT_MS = 3000;
const TICK_MS = 250;

/** Knows whether a service is up, so that no request has to wait to find out. */
export class Monitor {
  isUp = true;
  private readonly logger = new Logger('health');
  private check?: HealthCheck;
  private timer?: NodeJS.Timeout;
  private isStopped = false;

  constructor(
    private readonly name: string,
    private readonly openCheck: () => HealthCheck,
    private readonly onOutage?: () => void,
  ) {}

  start(): void {
    void this.poll();
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
    this.check?.close();
  }

  private async poll(): Promise<void> {
    // One failure may be no more than a dropped connection.
    const failure = (await this.ping()) && (await this.ping());
    if (this.isStopped) return;

    if (failure && this.isUp) {
      this.logger.error(`${this.name} is down: ${failure}`);
      this.onOutage?.();
    }
    if (!failure && !this.isUp) this.logger.log(`${this.name} is back.`);
    this.isUp = !failure;
    this.timer = setTimeout(() => void this.poll(), INTERVAL_MS);
  }

  /** Resolves with what went wrong, if anything did. */
  private async ping(): Promise<string | undefined> {
    if (this.isStopped) return undefined;
    const check = (this.check ??= this.openCheck());
    const expired = new Promise((_resolve, reject) => {
      // Time is counted in ticks, so that a blocked event loop is not mistaken for an outage.
      let waited = 0;
      this.timer = setInterval(() => {
        waited += TICK_MS;
        if (waited >= TIMEOUT_MS) reject(new Error(`no answer in ${TIMEOUT_MS / 1000} s`));
      }, TICK_MS);
    });
    try {
      await Promise.race([check.ping(), expired]);
      return undefined;
    } catch (error) {
      check.close();
      this.check = undefined;
      return messageOf(error) || 'no connection';
    } finally {
      clearTimeout(this.timer);
    }
  }
}
