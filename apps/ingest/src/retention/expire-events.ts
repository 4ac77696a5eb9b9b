import type { Database, Transaction } from '../database/database.ts';
import { lockClients } from '../database/locks.ts';
import { forgetStreams } from '../telemetry/forgotten-streams.ts';
import { sumUp } from '../erasure/sum-up.ts';
import { append, deleteOnRecord } from '../event-log/event-log.ts';
import { serverEvent, type ClientEvent } from '../event-log/events.ts';
import { claimDeletion } from '../event-log/turns.ts';
import { Prisma } from '../generated/client.ts';

const CLIENTS_PER_BATCH = 100;
const EVENTS_SEARCHED = 1000;

/**
 * Deletes the events from before a day, for one batch of clients, and says whether any were found.
 * One event takes over their totals. A client that still reports has its marks and evidence carried
 * forward in another, and one that has been silent since that day is forgotten.
 */
export function expireBatch(database: Database, day: string): Promise<boolean> {
  const cutoff = Prisma.sql`${`${day}T00:00:00Z`}::text::timestamptz`;
  return database.$transaction(async (tx) => {
    await claimDeletion(tx);
    const clients = await clientsWithEventsBefore(tx, cutoff);
    if (clients.length === 0) return false;

    await lockClients(tx, clients);
    const expired = Prisma.sql`
      client_id = ANY(${clients}::text[]) AND (at < ${cutoff} OR type = 'stream_carried')`;
    const { events, totals, streams } = await sumUp(tx, expired);
    // They may have been erased while this waited for them.
    if (events === 0) return true;
    const record = serverEvent('events_expired', { before: day, events, totals });
    await deleteOnRecord(tx, record, expired);

    const active = await clientsStillInLog(tx, clients);
    const silent = streams.filter((stream) => !active.has(stream.client_id));
    const carried = streams
      .filter((stream) => active.has(stream.client_id))
      .map(({ client_id, ...data }): ClientEvent => {
        return { type: 'stream_carried', at: record.at, client_id, data };
      });
    // The projections already hold what these events carry.
    await append(tx, carried);
    await forgetStreams(tx, silent);
    return true;
  });
}

async function clientsWithEventsBefore(tx: Transaction, cutoff: Prisma.Sql): Promise<string[]> {
  const rows = await tx.$queryRaw<{ client_id: string }[]>`
    SELECT DISTINCT client_id FROM (
      SELECT client_id FROM events
      WHERE at < ${cutoff} AND client_id IS NOT NULL AND type <> 'stream_carried'
      ORDER BY at LIMIT ${EVENTS_SEARCHED}
    ) oldest LIMIT ${CLIENTS_PER_BATCH}`;
  return rows.map((row) => row.client_id);
}

async function clientsStillInLog(tx: Transaction, clients: string[]): Promise<Set<string>> {
  const rows = await tx.$queryRaw<{ client: string }[]>`
    SELECT client FROM unnest(${clients}::text[]) client
    WHERE EXISTS (SELECT FROM events WHERE client_id = client)`;
  return new Set(rows.map((row) => row.client));
}
