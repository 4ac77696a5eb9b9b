import { randomUUID } from 'node:crypto';
import {
  Inject,
  Injectable,
  Logger,
  ServiceUnavailableException,
  type OnApplicationShutdown,
  type OnModuleInit,
} from '@nestjs/common';
import { Queue, QueueEvents, Worker, type ConnectionOptions } from 'bullmq';
import { CONFIG, type RunningConfig } from '../config/config.ts';
import { messageOf } from '../config/startup-error.ts';
import { Database } from '../database/database.ts';
import type { RoundResult } from '../event-log/events.ts';
import { runRound } from './run-round.ts';

export const QUEUE_CONNECTION = Symbol('ConnectionOptions');

const NAME = 'retune';
const WAIT_SECONDS = 30;
const JOB_OPTIONS = {
  attempts: 3,
  backoff: { type: 'exponential', delay: 1000 },
  removeOnComplete: 100,
  removeOnFail: 100,
};

@Injectable()
export class RetuneQueue implements OnModuleInit, OnApplicationShutdown {
  private readonly logger = new Logger(NAME);
  private readonly queue: Queue<object, RoundResult>;
  private readonly events: QueueEvents;
  private worker?: Worker;

  constructor(
    @Inject(CONFIG) private readonly config: RunningConfig,
    @Inject(QUEUE_CONNECTION) private readonly connection: ConnectionOptions,
    private readonly database: Database,
  ) {
    this.queue = new Queue<object, RoundResult>(NAME, { connection }).on('error', this.logFault);
    this.events = new QueueEvents(NAME, { connection }).on('error', this.logFault);
  }

  async onModuleInit(): Promise<void> {
    await Promise.all([this.queue.waitUntilReady(), this.events.waitUntilReady()]);
    if (this.config.ROLE === 'api') return;

    await this.schedule(this.config.RETUNE_SCHEDULE);
    this.worker = new Worker(NAME, (job) => runRound(this.database, String(job.id)), {
      connection: this.connection,
    });
    this.worker.on('error', this.logFault).on('failed', (_job, error) => this.logFault(error));
    await this.worker.waitUntilReady();
  }

  /** Nest calls this after the last request was answered, so no caller is left waiting. */
  async onApplicationShutdown(): Promise<void> {
    await this.worker?.close();
    await Promise.all([this.events.close(), this.queue.close()]);
  }

  async runNow(): Promise<RoundResult> {
    // The queue's own ids start again when Redis is emptied, and would then name old rounds.
    const adding = this.queue.add(NAME, {}, { ...JOB_OPTIONS, jobId: randomUUID() });
    const waitMs = WAIT_SECONDS * 1000;
    const finished = adding.then((job) => job.waitUntilFinished(this.events, waitMs));
    // The limit above does not cover adding, which waits for as long as Redis is down.
    let timer: NodeJS.Timeout | undefined;
    const expired = new Promise<never>((_resolve, reject) => {
      timer = setTimeout(() => reject(new Error(`no answer in ${WAIT_SECONDS} s`)), waitMs);
    });
    try {
      return await Promise.race([finished, expired]);
    } catch (error) {
      throw new ServiceUnavailableException(
        `The retune job did not finish: ${messageOf(error)}. Check that a worker is running and can reach the queue and the database. A queued job still runs later.`,
      );
    } finally {
      clearTimeout(timer);
    }
  }

  private async schedule(pattern: string): Promise<void> {
    if (pattern === 'off') await this.queue.removeJobScheduler(NAME);
    else await this.queue.upsertJobScheduler(NAME, { pattern, tz: 'UTC' }, { opts: JOB_OPTIONS });
  }

  private readonly logFault = (error: Error) => this.logger.error(messageOf(error));
}
