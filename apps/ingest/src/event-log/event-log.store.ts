// Raw SQL, because Prisma's client reads and writes `at` as if the database's time zone were UTC.
import { Injectable } from '@nestjs/common';
import { Prisma } from '../generated/client.ts';
import { Database } from '../infrastructure/database/database.ts';
import { jsonArray } from '../infrastructure/database/json-array.ts';
import { rowsOf, selectRows } from '../infrastructure/database/json-rows.ts';
import type { Transaction } from '../infrastructure/database/transactions.ts';
import {
  ADMIN_EVENT_TYPES,
  EVENT_VERSION,
  SERVER_EVENT_TYPES,
  isFromClient,
  type LogEvent,
  type ServerEvent,
  type StoredEvent,
} from './events.ts';
import { LocksStore } from './locks.store.ts';

const CLIENT_EVENTS_PER_PAGE = 2000;
/** These pages are small, because an erasure or an expiry carries its totals. */
const SERVER_EVENTS_PER_PAGE = 100;

const BY_ID = Prisma.sql`id`;
const BY_CLIENT = Prisma.sql`client_id, id`;
/** For events that name no client. This order lets the index on clients pass over all the others. */
const NEWEST_FIRST = Prisma.sql`client_id DESC, id DESC`;

/** An event must match every field that is given. A filter must give at least one. */
export interface EventFilter {
  afterId?: number;
  upToId?: number;
  type?: LogEvent['type'];
  clientId?: string;
  /** Matches these clients' events from before a day, and what earlier expiries carried forward. */
  expired?: { clientIds: string[]; before: string };
}

export const startOfDay = (day: string) => Prisma.sql`${`${day}T00:00:00Z`}::text::timestamptz`;

export function insertEvents(events: readonly LogEvent[]): Prisma.Sql {
  const heads = events.map(({ at, type, client_id }) => ({ at, type, client_id }));
  return Prisma.sql`
    INSERT INTO events (at, type, version, client_id, data)
    SELECT at, type, ${EVENT_VERSION}::smallint, client_id, unnest
    FROM ROWS FROM (${rowsOf('events', heads)}, unnest(${jsonArray(events.map(({ data }) => data))}))`;
}

@Injectable()
export class EventLogStore {
  constructor(
    private readonly database: Database,
    private readonly locks: LocksStore,
  ) {}

  /** The caller must lock the whole log or these clients, and project the events before it commits. */
  async append(tx: Transaction, events: readonly LogEvent[]): Promise<void> {
    if (events.length > 0) await tx.$executeRaw(insertEvents(events));
  }

  /** Appends the record of a deletion, and then deletes. A trigger refuses any other deletion. */
  async delete(
    tx: Transaction,
    filter: EventFilter,
    record: ServerEvent & { type: 'client_erased' | 'events_expired' },
  ): Promise<void> {
    await this.append(tx, [record]);
    await tx.$executeRaw`
      SELECT set_config('claude_turbo.deleting_for', currval('events_id_seq')::text, true)`;
    const deleted = await tx.$executeRaw`DELETE FROM events WHERE ${matching(filter)}`;
    if (deleted !== record.data.events) {
      throw new Error(`${record.type} accounts for ${record.data.events} events, not ${deleted}.`);
    }
  }

  /**
   * Returns an id up to which the log will gain no more events. Writers commit out of id order, so
   * the highest visible id is only such an id once they have all finished.
   */
  async readSettledId(tx: Transaction): Promise<number> {
    const readHighest = () => tx.event.aggregate({ _max: { id: true } });
    const { _max } = await this.locks.withWritersPaused(tx, readHighest);
    return Number(_max.id);
  }

  /** Returns the oldest events that match. */
  find(filter: EventFilter, limit: number): Promise<StoredEvent[]> {
    return select(this.database, matching(filter), BY_ID, limit);
  }

  /** Returns the newest events that record an admin's action. */
  async findAdminEvents(limit: number, beforeId = Number.MAX_SAFE_INTEGER) {
    const condition = Prisma.sql`
      client_id IS NULL AND id < ${beforeId} AND (
        type = ANY(${[...ADMIN_EVENT_TYPES]}::text[])
        OR (type = 'params_published' AND data->>'cause' = 'rollback'))`;
    const found = await select(this.database, condition, NEWEST_FIRST, limit);
    return found.filter((event): event is StoredEvent & ServerEvent => !isFromClient(event));
  }

  /** Yields all the events in a range of ids, in order. */
  pages(tx: Transaction, afterId: number, upToId: number) {
    return paginate((last) => {
      const unread = matching({ afterId: last?.id ?? afterId, upToId });
      return select(tx, unread, BY_ID, CLIENT_EVENTS_PER_PAGE);
    });
  }

  /** Yields the events that name no client, in order. */
  serverPages(tx: Transaction, upToId: number) {
    return paginate((last) => {
      const unread = Prisma.sql`client_id IS NULL AND ${matching({ afterId: last?.id, upToId })}`;
      return select(tx, unread, BY_CLIENT, SERVER_EVENTS_PER_PAGE);
    });
  }

  /** Yields the matching events from clients, one client after another. */
  clientPages(filter: EventFilter, tx: Transaction = this.database) {
    return paginate((last) => {
      const unread = Prisma.sql`
        (client_id, id) > (${last?.client_id ?? ''}, ${last?.id ?? 0}) AND ${matching(filter)}`;
      return select(tx, unread, BY_CLIENT, CLIENT_EVENTS_PER_PAGE);
    });
  }
}

function matching({ afterId, upToId, type, clientId, expired }: EventFilter): Prisma.Sql {
  const conditions = [];
  if (afterId !== undefined) conditions.push(Prisma.sql`id > ${afterId}`);
  if (upToId !== undefined) conditions.push(Prisma.sql`id <= ${upToId}`);
  if (type !== undefined) conditions.push(Prisma.sql`type = ${type}`);
  if (clientId !== undefined) conditions.push(Prisma.sql`client_id = ${clientId}`);
  // These types are rare, and this condition lets the index on clients find them.
  if (SERVER_EVENT_TYPES.some((name) => name === type)) {
    conditions.push(Prisma.sql`client_id IS NULL`);
  }
  if (expired) {
    conditions.push(
      Prisma.sql`client_id = ANY(${expired.clientIds}::text[])`,
      Prisma.sql`(at < ${startOfDay(expired.before)} OR type = 'stream_carried')`,
    );
  }
  return Prisma.join(conditions, ' AND ');
}

function select(tx: Transaction, condition: Prisma.Sql, order: Prisma.Sql, limit: number) {
  return selectRows<StoredEvent>(
    tx,
    Prisma.sql`
      SELECT id, to_char(at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') AS at,
             type, version, client_id, data
      FROM (SELECT * FROM events WHERE ${condition} ORDER BY ${order} LIMIT ${limit}) page`,
  );
}

async function* paginate(readAfter: (last?: StoredEvent) => Promise<StoredEvent[]>) {
  for (let page = await readAfter(); page.length > 0; page = await readAfter(page.at(-1))) {
    const unknown = page.find((event) => event.version > EVENT_VERSION);
    if (unknown) {
      throw new Error(`Event ${unknown.id} was written by a newer release. Upgrade this process.`);
    }
    yield page;
  }
}
