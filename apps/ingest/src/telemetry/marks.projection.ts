import type { Transaction } from '../database/database.ts';
import type { LogEvent } from '../event-log/events.ts';
import {
  evolveMarks,
  NO_MARKS,
  streamKey,
  type Marks,
  type MarksByStream,
  type Stream,
} from './marks.ts';

/** A primary key cannot hold null, and no report can name a negative epoch. */
const NO_EPOCH = -1;

export async function readMarks(
  tx: Transaction,
  streams: readonly Stream[],
): Promise<MarksByStream> {
  const rows = await tx.$queryRaw<(Stream & { marks: Marks })[]>`
    SELECT stream."clientId", stream.epoch, known.marks
    FROM jsonb_to_recordset(${JSON.stringify(streams)}::jsonb) AS stream("clientId" text, epoch int)
    JOIN client_marks known
      ON known.client_id = stream."clientId" AND known.epoch = coalesce(stream.epoch, ${NO_EPOCH}::int)`;
  return new Map(rows.map((row) => [streamKey(row), row.marks]));
}

export async function projectMarks(tx: Transaction, events: readonly LogEvent[]): Promise<void> {
  const fromClients = events.filter((event) => 'clientId' in event);
  if (fromClients.length === 0) return;

  const streams = new Map<string, Stream>();
  const keyed = fromClients.map((event) => {
    const stream = { clientId: event.clientId, epoch: event.data.epoch };
    streams.set(streamKey(stream), stream);
    return { key: streamKey(stream), event };
  });
  const marks = await readMarks(tx, [...streams.values()]);
  for (const { key, event } of keyed)
    marks.set(key, evolveMarks(marks.get(key) ?? NO_MARKS, event));

  const rows = [...streams].map(([key, stream]) => ({ ...stream, marks: marks.get(key) }));
  await tx.$executeRaw`
    INSERT INTO client_marks (client_id, epoch, marks)
    SELECT "clientId", coalesce(epoch, ${NO_EPOCH}::int), marks
    FROM jsonb_to_recordset(${JSON.stringify(rows)}::jsonb) AS batch("clientId" text, epoch int, marks jsonb)
    ON CONFLICT (client_id, epoch) DO UPDATE SET marks = excluded.marks`;
}
