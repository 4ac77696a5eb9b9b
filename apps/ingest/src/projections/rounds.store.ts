import { Injectable } from '@nestjs/common';
import type { RoundResult, ServerEvent } from '../event-log/events.ts';
import { Database } from '../infrastructure/database/database.ts';
import { rowsOf } from '../infrastructure/database/json-rows.ts';
import type { Transaction } from '../infrastructure/database/transactions.ts';

@Injectable()
export class RoundsStore {
  constructor(private readonly database: Database) {}

  async findByJob(
    jobId: string,
    tx: Transaction = this.database,
  ): Promise<RoundResult | undefined> {
    const row = await tx.retuneRound.findUnique({ where: { jobId } });
    return row?.result as RoundResult | undefined;
  }

  /** The table's unique keys refuse a round, or a job, that has run before. */
  async project(tx: Transaction, events: ServerEvent[]): Promise<void> {
    const rows = events
      .filter((event) => event.type === 'round_completed')
      .map(({ data: { round, version, changes, frozen, job_id } }) => {
        return { round, job_id, result: { round, version, changes, frozen } };
      });
    if (rows.length === 0) return;
    // Raw SQL, because Prisma's client cannot reach the temporary tables of a rebuild.
    await tx.$executeRaw`INSERT INTO retune_rounds SELECT * FROM ${rowsOf('retune_rounds', rows)}`;
  }
}
