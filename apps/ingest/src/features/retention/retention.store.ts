import { Injectable } from '@nestjs/common';
import { startOfDay } from '../../event-log/event-log.store.ts';
import type { Transaction } from '../../infrastructure/database/transactions.ts';

const CLIENTS_PER_BATCH = 100;
const EVENTS_SEARCHED = 1000;

@Injectable()
export class RetentionStore {
  async clientsWithEventsBefore(tx: Transaction, day: string): Promise<string[]> {
    // Raw SQL, because Prisma's client compares `at` as if the database's time zone were UTC.
    const rows = await tx.$queryRaw<{ client_id: string }[]>`
      SELECT DISTINCT client_id FROM (
        SELECT client_id FROM events
        WHERE at < ${startOfDay(day)} AND client_id IS NOT NULL AND type <> 'stream_carried'
        ORDER BY at LIMIT ${EVENTS_SEARCHED}
      ) oldest LIMIT ${CLIENTS_PER_BATCH}`;
    return rows.map((row) => row.client_id);
  }

  async clientsStillInLog(tx: Transaction, clientIds: string[]): Promise<Set<string>> {
    // Raw SQL, because Prisma's client cannot stop at the first event of each client.
    const rows = await tx.$queryRaw<{ client: string }[]>`
      SELECT client FROM unnest(${clientIds}::text[]) client
      WHERE EXISTS (SELECT FROM events WHERE client_id = client)`;
    return new Set(rows.map((row) => row.client));
  }
}
