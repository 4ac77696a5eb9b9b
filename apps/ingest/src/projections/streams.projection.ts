import type { Transaction } from '../database/database.ts';
import type { Statements } from '../database/plain-transaction.ts';
import type { Stream, StreamId } from '../event-log/carried-state.ts';
import type { ClientEvent } from '../event-log/events.ts';
import { rowsOf, selectRows } from '../event-log/json-rows.ts';
import { Prisma } from '../generated/client.ts';
import { absorb, streamKey, streamOf, type Streams } from './stream.ts';

export async function readStreams(tx: Statements, ids: readonly StreamId[]): Promise<Streams> {
  const distinct = [...new Map(ids.map((id) => [streamKey(id), id])).values()];
  // The limit forces one index lookup for each, even on a table that has no statistics yet.
  const rows = await selectRows<Stream>(
    tx,
    Prisma.sql`
      SELECT known.* FROM ${rowsOf('client_streams', distinct)} wanted, LATERAL (
        SELECT * FROM client_streams
        WHERE client_id = wanted.client_id AND epoch = wanted.epoch LIMIT 1
      ) known`,
  );
  return new Map(rows.map((row) => [streamKey(row), row]));
}

export async function saveStreams(tx: Statements, streams: readonly Stream[]): Promise<void> {
  await tx.$executeRaw`
    INSERT INTO client_streams SELECT * FROM ${rowsOf('client_streams', streams)}
    ON CONFLICT (client_id, epoch) DO UPDATE
    SET known_since = excluded.known_since, last_day = excluded.last_day,
        marks = excluded.marks, evidence = excluded.evidence`;
}

export async function projectStreams(tx: Transaction, events: ClientEvent[]): Promise<void> {
  if (events.length === 0) return;
  const streams = await readStreams(tx, events.map(streamOf));
  for (const event of events) absorb(streams, event);
  await saveStreams(tx, [...streams.values()]);
}
