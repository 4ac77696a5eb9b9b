import type { Transaction } from '../database/database.ts';
import type { Statements } from '../database/plain-transaction.ts';
import type { Prisma } from '../generated/client.ts';
import { EVENT_VERSION, type LogEvent, type ServerEvent } from './events.ts';
import { rowsOf } from './json-rows.ts';

/** The caller must hold a lock from `database/locks.ts`, and project the events before it commits. */
export async function append(tx: Statements, events: readonly LogEvent[]): Promise<void> {
  if (events.length === 0) return;
  await tx.$executeRaw`
    INSERT INTO events (at, type, version, client_id, data)
    SELECT at, type, ${EVENT_VERSION}::smallint, client_id, data FROM ${rowsOf('events', events)}`;
}

/** Puts a deletion on record and then carries it out. The database refuses any other way. */
export async function deleteOnRecord(
  tx: Transaction,
  record: ServerEvent & { type: 'client_erased' | 'events_expired' },
  condition: Prisma.Sql,
): Promise<void> {
  await append(tx, [record]);
  await tx.$executeRaw`
    SELECT set_config('claude_turbo.deleting_for', currval('events_id_seq')::text, true)`;
  const deleted = await tx.$executeRaw`DELETE FROM events WHERE ${condition}`;
  if (deleted !== record.data.events) {
    throw new Error(`${record.type} accounts for ${record.data.events} events, not ${deleted}.`);
  }
}
