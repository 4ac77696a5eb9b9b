import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  Inject,
  Injectable,
  Logger,
  ServiceUnavailableException,
  type OnApplicationShutdown,
  type OnModuleInit,
} from '@nestjs/common';
import { Queue, Worker, type ConnectionOptions } from 'bullmq';
import { CONFIG, type RunningConfig } from '../config/config.ts';
import { messageOf } from '../config/startup-error.ts';
import { Database } from '../database/database.ts';
import { decide } from '../projections/decisions.ts';
import { serverEvent, type RoundResult } from '../event-log/events.ts';
import { Health } from '../health/health.ts';
import { readFleetState } from '../projections/fleet-state.projection.ts';
import { repeat, type Repeating } from './repeat.ts';
import { readRoundOfJob } from '../projections/rounds.projection.ts';
import { runRound } from './run-round.ts';

export const QUEUE_CONNECTION = Symbol('ConnectionOptions');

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

/**
 * The queue only wakes workers. Requests and results are in the log and the schedule is in the
 * settings, so workers put back whatever the queue loses. A job's id makes a second run harmless.
 */
@Injectable()
export class RetuneQueue implements OnModuleInit, OnApplicationShutdown {
  private readonly logger = new Logger(NAME);
  private readonly queue: Queue;
  private worker?: Worker;
  private restoring?: Repeating;

  constructor(
    @Inject(CONFIG) private readonly config: RunningConfig,
    @Inject(QUEUE_CONNECTION) private readonly connection: ConnectionOptions,
    private readonly database: Database,
    private readonly health: Health,
  ) {
    this.queue = new Queue(NAME, { connection }).on('error', this.logFault);
  }

  async onModuleInit(): Promise<void> {
    // Reports do not need Redis, so the start does not wait for it.
    if (this.config.REDIS_URL === undefined) await this.queue.waitUntilReady();
    if (this.config.ROLE === 'api') return;

    this.restoring = repeat(RESTORE_EVERY_MS, this.logger, (signal) => this.restore(signal));
  }

  /** Nest calls this after the last request was answered, so no caller is left waiting. */
  async onApplicationShutdown(): Promise<void> {
    // Not awaited: while Redis is down, a run lasts until the queue is closed.
    void this.restoring?.stop();
    await this.worker?.close(this.health.redis?.isUp === false);
    await this.queue.close();
  }

  async runNow(): Promise<RoundResult> {
    const jobId = randomUUID();
    await decide(this.database, () => [serverEvent('retune_requested', { job_id: jobId })]);
    // Not awaited: adding waits for as long as Redis is down.
    this.add(jobId).catch(this.logFault);

    const deadline = performance.now() + WAIT_SECONDS * 1000;
    for (let pause = POLL_MS.first; performance.now() < deadline; pause *= 1.5) {
      await sleep(Math.min(pause, POLL_MS.longest));
      const result = await readRoundOfJob(this.database, jobId);
      if (result) return result;
    }
    throw new ServiceUnavailableException(
      `The retune job did not finish in ${WAIT_SECONDS} s. Check that a worker is running and can reach the queue and the database. The job still runs later.`,
    );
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
    const { database, config, connection } = this;
    const worker = new Worker(NAME, (job) => runRound(database, config.FLEET, String(job.id)), {
      connection,
      autorun: false,
    });
    worker.on('error', this.logFault).on('failed', (_job, error) => this.logFault(error));
    try {
      await worker.waitUntilReady();
      signal.throwIfAborted();
    } catch (error) {
      await worker.close(true);
      throw error;
    }
    this.worker = worker;
    worker.run().catch(this.logFault);
  }

  private async restore(signal: AbortSignal): Promise<void> {
    if (!this.worker) await this.startWorker(signal);
    const isWanted = this.config.RETUNE_SCHEDULE !== 'off';
    if (isWanted && (await this.queue.getJobSchedulersCount()) === 0) await this.schedule();
    for (const jobId of (await readFleetState(this.database)).requested) await this.add(jobId);
  }

  private readonly logFault = (error: unknown) => this.logger.error(messageOf(error));
}
