import type { Report } from '@claude-turbo/model-params';
import { Injectable } from '@nestjs/common';
import { messageOf } from '../config/startup-error.ts';
import { Database } from '../database/database.ts';
import { GroupCommit } from './group-commit.ts';
import { recordReports } from './record-reports.ts';

/** Each client in a batch takes a lock, and Postgres has room for 6,400 by default. */
const BATCH_LIMIT = 250;
const QUEUE_LIMIT = 2000;

/** The SQLSTATE classes for bad data, a broken constraint, and a value past one of Postgres's limits. */
const REFUSED_DATA = /Code: `(22|23|54)\w{3}`/;

function isItemFault(error: unknown): boolean {
  const isOurBug = error instanceof TypeError || error instanceof RangeError;
  return isOurBug || REFUSED_DATA.test(messageOf(error));
}

@Injectable()
export class ReportQueue extends GroupCommit<Report> {
  constructor(database: Database) {
    const commit = (reports: Report[]) => recordReports(database, reports);
    super({ commit, isItemFault, batchLimit: BATCH_LIMIT, queueLimit: QUEUE_LIMIT });
  }
}
