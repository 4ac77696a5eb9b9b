import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, Logger, ServiceUnavailableException } from '@nestjs/common';
import { Queue, Worker, type ConnectionOptions } from 'bullmq';
import type { RoundResult } from '../../event-log/events.ts';
import { CONFIG, type RunningConfig } from '../../infrastructure/config/config.ts';
import { messageOf } from '../../infrastructure/config/startup-error.ts';
import { HealthService } from '../../infrastructure/health/health.service.ts';
import { chooseQueueBackend } from '../../infrastructure/jobs/queue-backend.ts';
import { repeat, type Repeating } from '../../infrastructure/jobs/repeat.ts';
import { RetuneService } from './retune.service.ts';

const NAME = 'retune';
const WAIT_SECONDS = 30;
const POLL_MS = { first: 10, longest: 250 };
const RESTORE_EVERY_MS = 2000;
const JOB_OPTIONS = {
  attempts: 3,
  backoff: { type: 'exponential', delay: 1000 },
  removeOnComplete: true,
  // A failed job that stayed would keep its id, and so could not be added again.
  removeOnFail: true,
};

type QueueConfig = Pick<RunningConfig, 'ROLE' | 'RETUNE_SCHEDULE' | 'DATABASE_URL' | 'REDIS_URL'>;

/**
 * The queue only wakes workers. Requests and results are in the log and the schedule is in the
 * config, so workers put back whatever the queue loses. A job's id makes a second run harmless.
 */
@Injectable()
export class RetuneQueueService {
  private readonly logger = new Logger(NAME);
  private readonly connection: ConnectionOptions;
  private openQueue?: Queue;
  private worker?: Worker;
  private restoring?: Repeating;

  constructor(
    @Inject(CONFIG) private readonly config: QueueConfig,
    private readonly retune: RetuneService,
    private readonly health: HealthService,
  ) {
    this.connection = chooseQueueBackend(config);
  }

  async start(): Promise<void> {
    const { queue } = this;
    // Reports do not need Redis, so the start does not wait for it.
    if (this.config.REDIS_URL === undefined) await queue.waitUntilReady();
    if (this.config.ROLE === 'api') return;

    this.restoring = repeat(RESTORE_EVERY_MS, this.logger, (signal) => this.restore(signal));
  }

  async stop(): Promise<void> {
    // This is not awaited, because while Redis is down a run lasts until the queue is closed.
    void this.restoring?.stop();
    await this.worker?.close(this.health.redis?.isUp === false);
    await this.openQueue?.close();
  }

  /** Requests a round, and waits until a worker in any process has run it. */
  async runNow(): Promise<RoundResult> {
    const jobId = randomUUID();
    await this.retune.requestRound(jobId);
    // This is not awaited, because adding waits for as long as Redis is down.
    this.add(jobId).catch(this.logError);

    const deadline = performance.now() + WAIT_SECONDS * 1000;
    for (let pause = POLL_MS.first; performance.now() < deadline; pause *= 1.5) {
      await sleep(Math.min(pause, POLL_MS.longest));
      const result = await this.retune.resultOf(jobId);
      if (result) return result;
    }
    throw new ServiceUnavailableException(
      `The retune job did not finish in ${WAIT_SECONDS} s. Check that a worker is running and can reach the queue and the database. The job still runs later.`,
    );
  }

  /** A queue connects as soon as it is made, so it is not made in the constructor. */
  private get queue(): Queue {
    this.openQueue ??= new Queue(NAME, { connection: this.connection }).on('error', this.logError);
    return this.openQueue;
  }

  private async add(jobId: string): Promise<void> {
    await this.queue.add(NAME, {}, { ...JOB_OPTIONS, jobId });
  }

  private async schedule(): Promise<void> {
    const pattern = this.config.RETUNE_SCHEDULE;
    if (pattern === 'off') await this.queue.removeJobScheduler(NAME);
    else await this.queue.upsertJobScheduler(NAME, { pattern, tz: 'UTC' }, { opts: JOB_OPTIONS });
  }

  /**
   * Only a worker that has connected may run. BullMQ cannot close any other, and on Postgres it
   * retries a failed first connection in a loop that never yields.
   */
  private async startWorker(signal: AbortSignal): Promise<void> {
    await this.schedule();
    const worker = new Worker(NAME, (job) => this.retune.runRound(String(job.id)), {
      connection: this.connection,
      autorun: false,
    });
    worker.on('error', this.logError).on('failed', (_job, error) => this.logError(error));
    try {
      await worker.waitUntilReady();
      signal.throwIfAborted();
    } catch (error) {
      await worker.close(true);
      throw error;
    }
    this.worker = worker;
    worker.run().catch(this.logError);
  }

  private async restore(signal: AbortSignal): Promise<void> {
    if (!this.worker) await this.startWorker(signal);
    const isScheduled = this.config.RETUNE_SCHEDULE !== 'off';
    if (isScheduled && (await this.queue.getJobSchedulersCount()) === 0) await this.schedule();
    for (const jobId of await this.retune.pendingJobs()) await this.add(jobId);
  }

  private readonly logError = (error: unknown) => this.logger.error(messageOf(error));
}
