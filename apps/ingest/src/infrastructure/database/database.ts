import { PrismaPg } from '@prisma/adapter-pg';
import type pg from 'pg';
import { PrismaClient } from '../../generated/client.ts';
import { CONNECT_TIMEOUT_MS } from './pg-client.ts';
import { locateTables } from './placement.ts';
import { openPool } from './pool.ts';
import { prepare } from './prepare.ts';

/** The Prisma client and its pool. Stores use it, and services use `Transactions`. */
export class Database extends PrismaClient {
  readonly pool: pg.Pool;

  /** Opens the database on the schema that holds its tables. */
  static async open(url: string): Promise<Database> {
    return new Database(url, await prepare(url, (client) => locateTables(client, url)));
  }

  constructor(url: string, { schema, isDefault } = { schema: 'public', isDefault: true }) {
    // Prisma's own queries name the schema, and raw SQL follows the search path.
    const pool = openPool(url, isDefault ? undefined : schema);
    super({
      adapter: new PrismaPg(pool, { schema }),
      transactionOptions: {
        // Writers take a lock and then read. A stricter level would hide the commits they waited for.
        isolationLevel: 'ReadCommitted',
        maxWait: CONNECT_TIMEOUT_MS,
        timeout: 60_000,
      },
    });
    this.pool = pool;
  }

  override async $disconnect(): Promise<void> {
    await super.$disconnect();
    if (!this.pool.ending) await this.pool.end();
  }
}
