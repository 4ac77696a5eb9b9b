import { Injectable } from '@nestjs/common';
import type { Publication, ServerEvent } from '../event-log/events.ts';
import { Database } from '../infrastructure/database/database.ts';
import { rowsOf } from '../infrastructure/database/json-rows.ts';
import type { Transaction } from '../infrastructure/database/transactions.ts';

export type PublishedVersion = Publication & { at: string };

const fromRow = (row: { publication: unknown }) => row.publication as PublishedVersion;

@Injectable()
export class VersionsStore {
  constructor(private readonly database: Database) {}

  async find(tx: Transaction, version: number): Promise<PublishedVersion | undefined> {
    const row = await tx.paramsVersion.findUnique({ where: { version } });
    return row ? fromRow(row) : undefined;
  }

  async newestFirst(limit: number, before?: number): Promise<PublishedVersion[]> {
    const rows = await this.database.paramsVersion.findMany({
      where: { version: { lt: before } },
      orderBy: { version: 'desc' },
      take: limit,
    });
    return rows.map(fromRow);
  }

  /** The primary key refuses a version that was published before, which rolls back its event too. */
  async project(tx: Transaction, events: ServerEvent[]): Promise<void> {
    const rows = events
      .filter((event) => event.type === 'params_published')
      .map(({ at, data }) => ({ version: data.version, publication: { ...data, at } }));
    if (rows.length === 0) return;
    // Raw SQL, because Prisma's client cannot reach the temporary tables of a rebuild.
    await tx.$executeRaw`INSERT INTO params_versions SELECT * FROM ${rowsOf('params_versions', rows)}`;
  }
}
