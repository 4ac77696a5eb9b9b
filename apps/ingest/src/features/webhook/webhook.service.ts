import { Inject, Injectable, Logger } from '@nestjs/common';
import { DAY_MS } from '../../event-log/events.ts';
import { CONFIG, type Config } from '../../infrastructure/config/config.ts';
import { post } from './post.ts';
import { webhookBody } from './webhook-body.ts';
import { WebhookStore } from './webhook.store.ts';

/** Without a limit, one body that the receiver always refuses would hold back all later ones. */
const GIVE_UP_AFTER_DAYS = 3;

/**
 * Sends publications in order. It follows the published versions with a cursor, so the commit of a
 * publication is all that it needs, and no decision ever waits for the queue or the receiver.
 */
@Injectable()
export class WebhookService {
  private readonly logger = new Logger('webhook');

  constructor(
    @Inject(CONFIG) private readonly config: Pick<Config, 'WEBHOOK_URL' | 'WEBHOOK_SECRET'>,
    private readonly store: WebhookStore,
  ) {}

  /** Turning the webhook off drops the cursor, so turning it on again replays nothing. */
  applySetting(): Promise<void> {
    const isOn = this.config.WEBHOOK_URL !== undefined;
    return isOn ? this.store.openCursor() : this.store.dropCursor();
  }

  async nextVersion(): Promise<number | undefined> {
    return (await this.store.next())?.version;
  }

  /** Makes one attempt, and throws if there should be another. */
  async deliver(version: number, stopping: AbortSignal): Promise<void> {
    const { WEBHOOK_URL: url, WEBHOOK_SECRET: secret } = this.config;
    const published = await this.store.next();
    // A queue delivers a job again when its worker died between the cursor's move and the reply.
    if (url === undefined || published?.version !== version) return;

    const failure = await post({ url, secret }, JSON.stringify(webhookBody(published)), stopping);
    if (failure !== undefined) {
      const problem = `The webhook for params version ${version} was not delivered: ${failure}.`;
      const isRecent = Date.now() - Date.parse(published.at) < GIVE_UP_AFTER_DAYS * DAY_MS;
      if (isRecent || stopping.aborted) throw new Error(`${problem} It will be tried again.`);
      this.logger.error(
        `${problem} It is over ${GIVE_UP_AFTER_DAYS} days old, so it is skipped. Check WEBHOOK_URL.`,
      );
    }
    await this.store.advanceTo(version);
  }
}
