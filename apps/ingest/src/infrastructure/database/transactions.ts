import { Injectable } from '@nestjs/common';
import type { Prisma } from '../../generated/client.ts';
import { Database } from './database.ts';

export type Transaction = Prisma.TransactionClient;

/** Lets a service run calls to several stores in one transaction. */
@Injectable()
export class Transactions {
  constructor(private readonly database: Database) {}

  run<Result>(work: (tx: Transaction) => Promise<Result>, timeoutMs?: number): Promise<Result> {
    return this.database.$transaction(work, { timeout: timeoutMs });
  }

  /** Every query in `read` sees the database as it was at the first one. */
  snapshot<Result>(read: (tx: Transaction) => Promise<Result>): Promise<Result> {
    return this.database.$transaction(read, { isolationLevel: 'RepeatableRead' });
  }
}
