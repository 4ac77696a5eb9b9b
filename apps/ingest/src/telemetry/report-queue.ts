import type { Report } from '@claude-turbo/model-params';
import { Injectable } from '@nestjs/common';
import pg from 'pg';
import { Database } from '../database/database.ts';
import { GroupCommit } from './group-commit.ts';
import { recordReports } from './record-reports.ts';

/** Each client in a batch takes a lock, and Postgres has room for 6,400 by default. */
const BATCH_LIMIT = 250;
const QUEUE_LIMIT = 2000;

/** The SQLSTATE classes for bad data, a broken constraint, and a value past one of Postgres's limits. */
const REFUSED_DATA = /^(22|23|54)/;

function isItemFault(error: unknown): boolean {
  const isOurBug = error instanceof TypeError || error instanceof RangeError;
  return isOurBug || (error instanceof pg.DatabaseError && REFUSED_DATA.test(error.code ?? ''));
}

@Injectable()
export class ReportQueue extends GroupCommit<Report> {
  constructor(database: Database) {
    const commit = (reports: Report[]) => recordReports(database, reports);
    super({ commit, isItemFault, batchLimit: BATCH_LIMIT, queueLimit: QUEUE_LIMIT });
  }
}
