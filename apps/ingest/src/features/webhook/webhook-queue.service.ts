import { Inject, Injectable, Logger } from '@nestjs/common';
import { Queue, Worker, type Job } from 'bullmq';
import { CONFIG, type RunningConfig } from '../../infrastructure/config/config.ts';
import { messageOf } from '../../infrastructure/config/startup-error.ts';
import { HealthService } from '../../infrastructure/health/health.service.ts';
import { connectWorker } from '../../infrastructure/jobs/connect-worker.ts';
import { queueOptions, type QueueOptions } from '../../infrastructure/jobs/queue-options.ts';
import { repeat, type Repeating } from '../../infrastructure/jobs/repeat.ts';
import { WebhookService } from './webhook.service.ts';

const NAME = 'webhook';
/** This also spaces out a backlog, which suits a chat tool's limit of one message a second. */
const CHECK_EVERY_MS = 1000;
const RETRY_MS = { first: 1000, longest: 300_000 };
const JOB_OPTIONS = {
  // `WebhookService` decides when to give up. A job that runs out of attempts is added again.
  attempts: 1000,
  backoff: { type: 'custom' },
  removeOnComplete: true,
  removeOnFail: true,
};

interface Delivery {
  version: number;
}

const backoffStrategy = (attemptsMade: number) =>
  Math.min(RETRY_MS.longest, RETRY_MS.first * 2 ** (attemptsMade - 1));

/**
 * A queue apart from the rounds', so that a slow receiver holds up none of them. It holds only the
 * next publication, whose job is added again and again: its id makes that harmless.
 */
@Injectable()
export class WebhookQueueService {
  private readonly logger = new Logger(NAME);
  private queue?: Queue<Delivery>;
  private worker?: Worker<Delivery>;
  private checking?: Repeating;

  constructor(
    @Inject(CONFIG) private readonly config: RunningConfig,
    private readonly webhook: WebhookService,
    private readonly health: HealthService,
  ) {}

  async start(): Promise<void> {
    if (this.config.ROLE === 'api') return;
    await this.webhook.applySetting().catch(this.logError);
    if (this.config.WEBHOOK_URL === undefined) return;

    const options = await queueOptions(this.config);
    const queue = new Queue<Delivery>(NAME, options).on('error', this.logError);
    this.queue = queue;
    // Reports do not need Redis, so the start does not wait for it.
    if (this.config.REDIS_URL === undefined) await queue.waitUntilReady();
    this.checking = repeat(CHECK_EVERY_MS, this.logger, async (signal) => {
      await queue.waitUntilReady();
      this.worker ??= await this.startWorker(options, signal);
      const version = await this.webhook.nextVersion();
      if (version === undefined) return;
      await queue.add(NAME, { version }, { ...JOB_OPTIONS, jobId: `version-${version}` });
    });
  }

  async stop(): Promise<void> {
    // This is not awaited, because while Redis is down a check lasts until the queue is closed.
    void this.checking?.stop();
    await this.worker?.close(this.health.redis?.isUp === false);
    await this.queue?.close();
  }

  private async startWorker(options: QueueOptions, signal: AbortSignal): Promise<Worker<Delivery>> {
    signal.throwIfAborted();
    const deliver = (job: Job<Delivery>) => this.webhook.deliver(job.data.version, signal);
    const settings = { backoffStrategy };
    const worker = new Worker(NAME, deliver, { ...options, settings, autorun: false });
    worker.on('error', this.logError).on('failed', (_job, error) => {
      this.logger.warn(messageOf(error));
    });
    await connectWorker(worker, signal);
    worker.run().catch(this.logError);
    return worker;
  }

  private readonly logError = (error: unknown) => this.logger.error(messageOf(error));
}
