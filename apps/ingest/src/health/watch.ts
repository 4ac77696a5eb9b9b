import { Logger } from '@nestjs/common';
import { messageOf } from '../config/startup-error.ts';
import type { Probe } from './probes.ts';

const INTERVAL_MS = 500;
const PATIENCE_MS = 3000;
const TICK_MS = 250;

/** Knows whether a service is up, so that no request has to wait to find out. */
export class Watch {
  isUp = true;
  private readonly logger = new Logger('health');
  private probe?: Probe;
  private timer?: NodeJS.Timeout;
  private isStopped = false;

  constructor(
    private readonly name: string,
    private readonly openProbe: () => Probe,
    private readonly onOutage?: () => void,
  ) {
    void this.check();
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
    this.probe?.close();
  }

  private async check(): Promise<void> {
    // One failure may be no more than a dropped connection.
    const fault = (await this.ping()) && (await this.ping());
    if (this.isStopped) return;

    if (fault && this.isUp) {
      this.logger.error(`${this.name} is down: ${fault}`);
      this.onOutage?.();
    }
    if (!fault && !this.isUp) this.logger.log(`${this.name} is back.`);
    this.isUp = !fault;
    this.timer = setTimeout(() => void this.check(), INTERVAL_MS);
  }

  /** Resolves with what went wrong, if anything did. */
  private async ping(): Promise<string | undefined> {
    if (this.isStopped) return undefined;
    const probe = (this.probe ??= this.openProbe());
    const expired = new Promise((_resolve, reject) => {
      // Counted in ticks, so that a long computation in this process is not taken for an outage.
      let waited = 0;
      this.timer = setInterval(() => {
        waited += TICK_MS;
        if (waited >= PATIENCE_MS) reject(new Error(`no answer in ${PATIENCE_MS / 1000} s`));
      }, TICK_MS);
    });
    try {
      await Promise.race([probe.ping(), expired]);
      return undefined;
    } catch (error) {
      probe.close();
      this.probe = undefined;
      return messageOf(error) || 'no connection';
    } finally {
      clearTimeout(this.timer);
    }
  }
}
