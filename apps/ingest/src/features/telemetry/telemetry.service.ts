import type { Report } from '@claude-turbo/model-params';
import { Injectable } from '@nestjs/common';
import { isRefusedData } from '../../infrastructure/database/errors.ts';
import { decideReports, streamOfReport } from './decide-reports.ts';
import { GroupCommit } from './group-commit.ts';
import { TelemetryStore } from './telemetry.store.ts';

/** Each client in a batch takes a lock, and Postgres has room for 6,400 by default. */
const BATCH_LIMIT = 250;
const QUEUE_LIMIT = 2000;

@Injectable()
export class TelemetryService {
  private readonly queue = new GroupCommit<Report>({
    commit: (reports) => this.record(reports),
    isItemError,
    batchLimit: BATCH_LIMIT,
    queueLimit: QUEUE_LIMIT,
  });

  private readonly refused = new WeakSet<Report>();

  constructor(private readonly store: TelemetryStore) {}

  /** Queues a report for the next batch, and resolves once that is committed. */
  async submit(report: Report): Promise<'counted' | 'shared-id'> {
    await this.queue.submit(report);
    return this.refused.has(report) ? 'shared-id' : 'counted';
  }

  /** Commits a batch of reports, with no more statements than one report would take. */
  record(reports: readonly Report[], arrived = new Date()): Promise<void> {
    const at = arrived.toISOString();
    return this.store.append(reports.map(streamOfReport), (stored) =>
      decideReports(reports, { ...stored, at }, (report) => this.refused.add(report)),
    );
  }
}

function isItemError(error: unknown): boolean {
  const isOurBug = error instanceof TypeError || error instanceof RangeError;
  return isOurBug || isRefusedData(error);
}
