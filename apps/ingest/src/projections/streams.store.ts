import { Injectable } from '@nestjs/common';
import { streamKey, type Stream, type StreamId } from '../event-log/carried-state.ts';
import type { ClientEvent } from '../event-log/events.ts';
import { Prisma } from '../generated/client.ts';
import { jsonArray } from '../infrastructure/database/json-array.ts';
import { rowsOf, selectRows } from '../infrastructure/database/json-rows.ts';
import type { Transaction } from '../infrastructure/database/transactions.ts';
import { evolveStreams, indexStreams, streamOf } from './stream.ts';

export function selectStreams(ids: readonly StreamId[]): Prisma.Sql {
  const distinct = [...new Map(ids.map((id) => [streamKey(id), id])).values()];
  // The limit forces one index lookup for each id, even on a table that has no statistics yet.
  return Prisma.sql`
    SELECT known.* FROM ${rowsOf('client_streams', distinct)} wanted, LATERAL (
      SELECT * FROM client_streams
      WHERE client_id = wanted.client_id AND epoch = wanted.epoch LIMIT 1
    ) known`;
}

const HEAD_COLUMNS = Prisma.sql`
  client_id, epoch, known_since, last_day, seen_at, client_version, runs_params, shared_on`;

export function upsertStreams(streams: Iterable<Stream>): Prisma.Sql {
  const all = [...streams];
  const heads = all.map((stream) => ({ ...stream, marks: undefined, evidence: undefined }));
  return Prisma.sql`
    INSERT INTO client_streams (${HEAD_COLUMNS}, marks, evidence)
    SELECT ${HEAD_COLUMNS}, body.marks, body.evidence
    FROM ${rowsOf('client_streams', heads)} WITH ORDINALITY
    JOIN unnest(
      ${jsonArray(all.map(({ marks }) => marks))}, ${jsonArray(all.map(({ evidence }) => evidence))}
    ) WITH ORDINALITY body (marks, evidence) USING (ordinality)
    ON CONFLICT (client_id, epoch) DO UPDATE
    SET known_since = excluded.known_since, last_day = excluded.last_day,
        marks = excluded.marks, evidence = excluded.evidence, seen_at = excluded.seen_at,
        client_version = excluded.client_version, runs_params = excluded.runs_params,
        shared_on = excluded.shared_on`;
}

@Injectable()
export class StreamsStore {
  async project(tx: Transaction, events: ClientEvent[]): Promise<void> {
    if (events.length === 0) return;
    // Raw SQL, because Prisma's client can neither upsert many rows nor reach a temporary table.
    const streams = indexStreams(await selectRows(tx, selectStreams(events.map(streamOf))));
    for (const event of events) evolveStreams(streams, event);
    await tx.$executeRaw(upsertStreams(streams.values()));
  }

  async deleteClients(tx: Transaction, clientIds: ReadonlySet<string>): Promise<void> {
    await tx.clientStream.deleteMany({ where: { clientId: { in: [...clientIds] } } });
  }
}
