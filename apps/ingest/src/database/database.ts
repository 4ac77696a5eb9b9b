import { PrismaPg } from '@prisma/adapter-pg';
import { PrismaClient, type Prisma } from '../generated/client.ts';
import { CONNECT_TIMEOUT_MS, PgClient } from './pg-client.ts';

export type Transaction = Prisma.TransactionClient;

export class Database extends PrismaClient {
  constructor(connectionString: string) {
    super({
      adapter: new PrismaPg({
        connectionString,
        connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
        Client: PgClient,
      }),
      transactionOptions: {
        // Writers take a lock and then read. Only this level shows them what they waited for.
        isolationLevel: 'ReadCommitted',
        maxWait: CONNECT_TIMEOUT_MS,
        timeout: 60_000,
      },
    });
  }
}
