import type { Transaction } from '../database/database.ts';
import { isFromClient } from '../event-log/events.ts';
import { clientEventPages } from '../event-log/read-log.ts';
import type { Prisma } from '../generated/client.ts';
import { absorb, type Streams } from '../projections/stream.ts';
import { Totals } from '../projections/totals.ts';

/**
 * What the client events that are about to be deleted add up to. It is read from the log, so that a
 * damaged projection can never find its way in there.
 */
export async function sumUp(tx: Transaction, condition: Prisma.Sql) {
  const totals = new Totals();
  const streams: Streams = new Map();
  let events = 0;
  for await (const page of clientEventPages(tx, condition)) {
    for (const event of page.filter(isFromClient)) {
      totals.add(event);
      absorb(streams, event);
    }
    events += page.length;
  }
  return { events, totals: totals.rows(), streams: [...streams.values()] };
}
