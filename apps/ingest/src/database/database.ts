import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';
import { PrismaClient, type Prisma } from '../generated/client.ts';
import { CONNECT_TIMEOUT_MS, PgClient } from './pg-client.ts';

export type Transaction = Prisma.TransactionClient;

export class Database extends PrismaClient {
  readonly pool: pg.Pool;

  constructor(connectionString: string) {
    const pool = new pg.Pool({
      connectionString,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      Client: PgClient,
      pipeline: true,
    });
    // The pool has already dropped the idle connection that this is about.
    pool.on('error', () => undefined);
    super({
      adapter: new PrismaPg(pool),
      transactionOptions: {
        // Writers take a lock and then read. Only this level shows them what they waited for.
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
