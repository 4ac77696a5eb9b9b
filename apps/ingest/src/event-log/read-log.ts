import type { Transaction } from '../database/database.ts';
import { lockWholeLog } from '../database/locks.ts';
import { Prisma } from '../generated/client.ts';
import { EVENT_VERSION, type StoredEvent } from './events.ts';
import { selectRows } from './json-rows.ts';

const CLIENT_EVENTS_PER_PAGE = 2000;
/** Few, because an erasure or an expiry carries its totals. */
const SERVER_EVENTS_PER_PAGE = 100;

const BY_ID = Prisma.sql`id`;
const BY_CLIENT = Prisma.sql`client_id, id`;

/**
 * An id up to which the log will gain no more events. Writers commit out of id order, so the highest
 * visible id is not one, unless they have all finished. They are held off only for this one read.
 */
export async function readSettledId(tx: Transaction): Promise<number> {
  await tx.$executeRaw`SAVEPOINT settling`;
  await lockWholeLog(tx);
  const { _max } = await tx.event.aggregate({ _max: { id: true } });
  await tx.$executeRaw`ROLLBACK TO SAVEPOINT settling`;
  return Number(_max.id);
}

export function readEvents(
  tx: Transaction,
  condition: Prisma.Sql,
  limit: number,
  order = BY_ID,
): Promise<StoredEvent[]> {
  return selectRows(
    tx,
    Prisma.sql`
      SELECT id, to_char(at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') AS at,
             type, version, client_id, data
      FROM (SELECT * FROM events WHERE ${condition} ORDER BY ${order} LIMIT ${limit}) page`,
  );
}

/** Pages of the matching events from clients, with each client's side by side. */
export function clientEventPages(tx: Transaction, condition: Prisma.Sql) {
  return pages((last) => {
    const unread = Prisma.sql`(client_id, id) > (${last?.client_id ?? ''}, ${last?.id ?? 0})`;
    const where = Prisma.sql`${unread} AND ${condition}`;
    return readEvents(tx, where, CLIENT_EVENTS_PER_PAGE, BY_CLIENT);
  });
}

/** Pages of the events that name no client, in order, up to and including an id. */
export function serverEventPages(tx: Transaction, lastId: number) {
  return pages((last) => {
    const where = Prisma.sql`client_id IS NULL AND id > ${last?.id ?? 0} AND id <= ${lastId}`;
    return readEvents(tx, where, SERVER_EVENTS_PER_PAGE, BY_CLIENT);
  });
}

/** Pages of all the events in a range of ids, in order. */
export function eventPages(tx: Transaction, afterId: number, lastId: number) {
  return pages((last) => {
    const where = Prisma.sql`id > ${last?.id ?? afterId} AND id <= ${lastId}`;
    return readEvents(tx, where, CLIENT_EVENTS_PER_PAGE);
  });
}

async function* pages(readAfter: (last?: StoredEvent) => Promise<StoredEvent[]>) {
  for (let page = await readAfter(); page.length > 0; page = await readAfter(page.at(-1))) {
    const unknown = page.find((event) => event.version > EVENT_VERSION);
    if (unknown) {
      throw new Error(`Event ${unknown.id} was written by a newer release. Upgrade this process.`);
    }
    yield page;
  }
}
