import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, Logger, ServiceUnavailableException } from '@nestjs/common';
import { Queue, Worker } from 'bullmq';
import type { RoundResult } from '../../event-log/events.ts';
import { CONFIG, type RunningConfig } from '../../infrastructure/config/config.ts';
import { messageOf } from '../../infrastructure/config/startup-error.ts';
import { HealthService } from '../../infrastructure/health/health.service.ts';
import { connectWorker } from '../../infrastructure/jobs/connect-worker.ts';
import { queueOptions, type QueueOptions } from '../../infrastructure/jobs/queue-options.ts';
import { repeat, type Repeating } from '../../infrastructure/jobs/repeat.ts';
import { retireSharedSchedule } from '../../infrastructure/jobs/shared-schedule.ts';
import { RetuneService } from './retune.service.ts';

const NAME = 'retune';
const WAIT_SECONDS = 30;
const POLL_MS = { first: 10, longest: 250 };
const RESTORE_EVERY_MS = 2000;
const START_WAIT_MS = 5000;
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
  private queue?: Queue;
  private worker?: Worker;
  private restoring?: Repeating;
  private hasSharedSchedule = true;

  constructor(
    @Inject(CONFIG) private readonly config: QueueConfig,
    private readonly retune: RetuneService,
    private readonly health: HealthService,
  ) {}

  async start(): Promise<void> {
    const options = await queueOptions(this.config);
    const queue = (this.queue = new Queue(NAME, options).on('error', this.logError));
    if (this.config.ROLE === 'api') return;

    this.restoring = repeat(RESTORE_EVERY_MS, this.logger, async (signal) => {
      await this.keepWorking(queue, options, signal);
      for (const jobId of await this.retune.pendingJobs()) await this.add(jobId);
      await this.takeOverSchedule(options);
    });
    await this.awaitFirstCheck();
  }

  async stop(): Promise<void> {
    // This is not awaited, because while Redis is down a run lasts until the queue is closed.
    void this.restoring?.stop();
    await this.worker?.close(this.health.redis?.isUp === false);
    await this.queue?.close();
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

  /** Reports do not need Redis, so the start does not wait long for it. */
  private async awaitFirstCheck(): Promise<void> {
    const deadline = performance.now() + START_WAIT_MS;
    const isPending = () =>
      this.health.isQueueUp === undefined && this.health.redis?.isUp !== false;
    while (isPending() && performance.now() < deadline) await sleep(POLL_MS.first);
    this.health.isQueueUp ??= false;
  }

  private async add(jobId: string): Promise<void> {
    await this.queue?.add(NAME, {}, { ...JOB_OPTIONS, jobId });
  }

  private async schedule(queue: Queue): Promise<void> {
    const pattern = this.config.RETUNE_SCHEDULE;
    if (pattern === 'off') await queue.removeJobScheduler(NAME);
    else await queue.upsertJobScheduler(NAME, { pattern, tz: 'UTC' }, { opts: JOB_OPTIONS });
  }

  private async startWorker(options: QueueOptions, signal: AbortSignal): Promise<void> {
    const worker = new Worker(NAME, (job) => this.retune.runRound(String(job.id)), {
      ...options,
      autorun: false,
    });
    worker.on('error', this.logError).on('failed', (_job, error) => this.logError(error));
    await connectWorker(worker, signal);
    this.worker = worker;
    worker.run().catch(this.logError);
  }

  /** Starts the worker, puts back a lost schedule, and tells readiness whether that worked. */
  private async keepWorking(queue: Queue, options: QueueOptions, signal: AbortSignal) {
    try {
      // A queue that is read-only or full still answers reads.
      await queue.getBackend().setQueueMeta({ checkedAt: Date.now() });
      await queue.getWaitingCount();
      const isScheduled = this.config.RETUNE_SCHEDULE !== 'off';
      const isLost = isScheduled && (await queue.getJobSchedulersCount()) === 0;
      if (isLost || !this.worker) await this.schedule(queue);
      if (!this.worker?.isRunning()) {
        await this.worker?.close(true);
        await this.startWorker(options, signal);
      }
      this.health.isQueueUp = true;
    } catch (error) {
      this.health.isQueueUp = false;
      throw new Error(`The queue is not working: ${messageOf(error)}`, { cause: error });
    }
  }

  private async takeOverSchedule(options: QueueOptions): Promise<void> {
    if (this.config.REDIS_URL === undefined || !this.hasSharedSchedule) return;
    const isRetired = await retireSharedSchedule(NAME, options, async (jobId) => {
      if (this.config.RETUNE_SCHEDULE !== 'off') await this.add(jobId);
    });
    this.hasSharedSchedule = !isRetired;
  }

  private readonly logError = (error: unknown) => this.logger.error(messageOf(error));
}
