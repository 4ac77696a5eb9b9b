import type { Database } from '../database/database.ts';
import { SERVER_EVENT_TYPES } from '../event-log/events.ts';
import { readEvents, readSettledId } from '../event-log/read-log.ts';
import { Prisma } from '../generated/client.ts';
import type { Events } from './answers.ts';
import type { EventsQuery } from './requests.ts';

/** Stops at a settled id, so that a reader who follows the log never steps over a late commit. */
export async function readEventPage(database: Database, query: EventsQuery): Promise<Events> {
  const { after, limit, type, client_id } = query;
  const settled = await database.$transaction(readSettledId);
  const conditions = [Prisma.sql`id > ${after} AND id <= ${settled}`];
  if (type) conditions.push(Prisma.sql`type = ${type}`);
  if (client_id) conditions.push(Prisma.sql`client_id = ${client_id}`);
  // These types are rare, and the index on clients finds them.
  if (SERVER_EVENT_TYPES.some((name) => name === type))
    conditions.push(Prisma.sql`client_id IS NULL`);

  const found = await readEvents(database, Prisma.join(conditions, ' AND '), limit + 1);
  const events = found.slice(0, limit);
  return { events, next: found.length > limit ? (events.at(-1)?.id ?? null) : null };
}
