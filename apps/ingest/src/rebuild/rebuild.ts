import type { Database, Transaction } from '../database/database.ts';
import { lockWholeLog } from '../database/locks.ts';
import { projectDecisions, recordDecision } from '../projections/decisions.ts';
import { isFromClient, serverEvent, type LogEvent, type ServerEvent } from '../event-log/events.ts';
import {
  clientEventPages,
  eventPages,
  readSettledId,
  serverEventPages,
} from '../event-log/read-log.ts';
import { claimRebuild, holdOffDeletions, lockDecisions } from '../event-log/turns.ts';
import { Prisma } from '../generated/client.ts';
import { findFleetState } from '../projections/fleet-state.projection.ts';
import { projectStreams } from '../projections/streams.projection.ts';
import { addTotals } from '../projections/totals.projection.ts';
import { Totals } from '../projections/totals.ts';

const PROJECTIONS = [
  'fleet_state',
  'params_versions',
  'retune_rounds',
  'client_streams',
  'rule_counts',
  'usage_counts',
].map((table) => Prisma.raw(table));

const TOTALS_IN_MEMORY = 50_000;
const AS_LONG_AS_IT_TAKES = { timeout: 24 * 3_600_000 };

/** Replaces every projection by what the log gives, and says how many events that was. */
export function rebuild(database: Database): Promise<number> {
  return database.$transaction(async (tx) => {
    await claimRebuild(tx);
    await holdOffDeletions(tx);
    return replaceProjections(database, tx);
  }, AS_LONG_AS_IT_TAKES);
}

/** For a start on a log that has no projections, as after restoring the log alone. */
export async function rebuildIfEmptied(database: Database): Promise<void> {
  const isEmptied = async (tx: Transaction) =>
    (await tx.event.findFirst({ select: { id: true } })) !== null && !(await findFleetState(tx));
  if (!(await isEmptied(database))) return;
  await database.$transaction(async (tx) => {
    await holdOffDeletions(tx);
    if (await isEmptied(tx)) await replaceProjections(database, tx);
  }, AS_LONG_AS_IT_TAKES);
}

/**
 * The replay writes to temporary tables of the same names, which hide the real ones from this
 * connection alone. So projections must use raw SQL, since Prisma's own queries name the schema.
 * Reports go on meanwhile, and wait only while the last events are added and the rows copied over.
 */
async function replaceProjections(database: Database, tx: Transaction): Promise<number> {
  for (const table of PROJECTIONS) {
    await tx.$executeRaw`CREATE TEMP TABLE ${table} (LIKE ${table} INCLUDING ALL) ON COMMIT DROP`;
  }
  const settled = await readSettledId(tx);
  let events = await replay(tx, serverEventPages(tx, settled));
  // Client by client, so that a stream is written once, and not once for each of its reports.
  const ofClients = clientEventPages(database, Prisma.sql`id <= ${settled}`);
  events += await replay(tx, readAhead(ofClients));
  const caughtUp = await readSettledId(tx);
  events += await replay(tx, eventPages(tx, settled, caughtUp));

  await lockDecisions(tx);
  await lockWholeLog(tx);
  events += await replay(tx, eventPages(tx, caughtUp, await readSettledId(tx)));
  for (const table of PROJECTIONS) {
    // Not TRUNCATE, which would stop readers too.
    await tx.$executeRaw`ALTER TABLE pg_temp.${table} RENAME TO rebuilt`;
    await tx.$executeRaw`DELETE FROM ${table}`;
    await tx.$executeRaw`INSERT INTO ${table} SELECT * FROM pg_temp.rebuilt`;
    await tx.$executeRaw`DROP TABLE pg_temp.rebuilt`;
  }
  await recordDecision(tx, [serverEvent('projections_rebuilt', { events })]);
  return events;
}

async function replay(tx: Transaction, pages: AsyncIterable<LogEvent[]>): Promise<number> {
  let count = 0;
  let totals = new Totals();
  for await (const page of pages) {
    const decisions = page.filter((event): event is ServerEvent => !isFromClient(event));
    await projectDecisions(tx, decisions);
    await projectStreams(tx, page.filter(isFromClient));
    for (const event of page) totals.add(event);
    count += page.length;
    if (totals.size < TOTALS_IN_MEMORY) continue;
    await addTotals(tx, totals);
    totals = new Totals();
  }
  await addTotals(tx, totals);
  return count;
}

/** Fetches the next page while the caller works on this one. It must come by another connection. */
async function* readAhead<Page>(pages: AsyncIterator<Page>): AsyncGenerator<Page> {
  let page = await pages.next();
  while (!page.done) {
    const next = pages.next();
    // A failure is thrown below. Until then it must not count as unhandled.
    next.catch(() => undefined);
    yield page.value;
    page = await next;
  }
}
