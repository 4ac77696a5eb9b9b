import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';
import { PrismaClient } from '../../generated/client.ts';
import { CONNECT_TIMEOUT_MS, PgClient } from './pg-client.ts';

/** The Prisma client and its pool. Stores use it, and services use `Transactions`. */
export class Database extends PrismaClient {
  readonly pool: pg.Pool;

  constructor(connectionString: string) {
    const pool = new pg.Pool({
      connectionString,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      Client: PgClient,
      pipeline: true,
    });
    // This event reports a lost idle connection, which the pool has already dropped.
    pool.on('error', () => undefined);
    super({
      adapter: new PrismaPg(pool),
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
