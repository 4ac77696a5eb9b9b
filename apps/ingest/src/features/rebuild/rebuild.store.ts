import { Injectable } from '@nestjs/common';
import { Prisma } from '../../generated/client.ts';
import { Database } from '../../infrastructure/database/database.ts';
import type { Transaction } from '../../infrastructure/database/transactions.ts';

const PROJECTION_TABLES = [
  'fleet_state',
  'params_versions',
  'retune_rounds',
  'client_streams',
  'rule_counts',
  'usage_counts',
].map((table) => Prisma.raw(table));

@Injectable()
export class RebuildStore {
  constructor(private readonly database: Database) {}

  async hasLogWithoutProjections(tx: Transaction = this.database): Promise<boolean> {
    const anyEvent = await tx.event.findFirst({ select: { id: true } });
    return anyEvent !== null && (await tx.fleetState.count()) === 0;
  }

  /** The temporary tables have the projections' names, and hide them from this connection only. */
  async createTemporaryTables(tx: Transaction): Promise<void> {
    for (const table of PROJECTION_TABLES) {
      // Raw SQL, because Prisma's client has no temporary tables.
      await tx.$executeRaw`CREATE TEMP TABLE ${table} (LIKE ${table} INCLUDING ALL) ON COMMIT DROP`;
    }
  }

  async replaceProjections(tx: Transaction): Promise<void> {
    for (const table of PROJECTION_TABLES) {
      // Raw SQL, because Prisma's client has no temporary tables.
      await tx.$executeRaw`ALTER TABLE pg_temp.${table} RENAME TO rebuilt`;
      // TRUNCATE would block readers too.
      await tx.$executeRaw`DELETE FROM ${table}`;
      await tx.$executeRaw`INSERT INTO ${table} SELECT * FROM pg_temp.rebuilt`;
      await tx.$executeRaw`DROP TABLE pg_temp.rebuilt`;
    }
  }
}
