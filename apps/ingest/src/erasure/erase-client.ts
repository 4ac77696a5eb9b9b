import type { Database } from '../database/database.ts';
import { lockClients } from '../database/locks.ts';
import { deleteOnRecord } from '../event-log/event-log.ts';
import { serverEvent } from '../event-log/events.ts';
import { claimDeletion } from '../event-log/turns.ts';
import { Prisma } from '../generated/client.ts';
import { forgetStreams } from '../telemetry/forgotten-streams.ts';
import { sumUp } from './sum-up.ts';

/** Deletes a client's events and evidence, and says how many events. The fleet's totals stay. */
export function eraseClient(database: Database, clientId: string): Promise<number> {
  return database.$transaction(async (tx) => {
    await claimDeletion(tx);
    await lockClients(tx, [clientId]);
    const ofClient = Prisma.sql`client_id = ${clientId}`;
    const { events, totals, streams } = await sumUp(tx, ofClient);
    if (events === 0) return 0;

    await deleteOnRecord(tx, serverEvent('client_erased', { events, totals }), ofClient);
    await forgetStreams(tx, streams);
    return events;
  });
}
