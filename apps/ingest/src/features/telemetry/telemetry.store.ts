// Uses the pg driver, because Prisma slows a batch of reports down: see `npm run bench -- prisma`.
import { Injectable } from '@nestjs/common';
import type pg from 'pg';
import { streamKey, type Stream, type StreamId } from '../../event-log/carried-state.ts';
import { insertEvents } from '../../event-log/event-log.store.ts';
import type { ClientEvent } from '../../event-log/events.ts';
import { streamDigest } from '../../event-log/forgotten-streams.store.ts';
import { clientLocks } from '../../event-log/locks.store.ts';
import { Prisma } from '../../generated/client.ts';
import { Database } from '../../infrastructure/database/database.ts';
import { rowsOf } from '../../infrastructure/database/json-rows.ts';
import {
  parseFleetState,
  SELECT_FLEET_STATE,
  type FleetStateRow,
} from '../../projections/fleet-state.store.ts';
import { indexStreams, type Streams } from '../../projections/stream.ts';
import { selectStreams, upsertStreams } from '../../projections/streams.store.ts';
import { upsertTotals } from '../../projections/totals.store.ts';
import { Totals } from '../../projections/totals.ts';
import type { StoredState } from './decide-reports.ts';
import type { ClientMarks } from './report-context.ts';

const BEGIN = Prisma.sql`BEGIN ISOLATION LEVEL READ COMMITTED`;
const COMMIT = Prisma.sql`COMMIT`;

@Injectable()
export class TelemetryStore {
  constructor(private readonly database: Database) {}

  /**
   * Locks and reads these streams, and commits the events that `decide` returns, with their
   * projections. `decide` must apply its events to the streams that it is given.
   */
  async append(
    ids: readonly StreamId[],
    decide: (stored: StoredState) => ClientEvent[],
  ): Promise<void> {
    const client = await this.database.pool.connect();
    try {
      const stored = await beginAndRead(client, ids);
      // If a statement fails, Postgres treats the COMMIT behind it as a rollback.
      await pipelineAll(client, [...writesFor(decide(stored), stored.streams), COMMIT]);
      client.release();
    } catch (error) {
      // A connection that cannot roll back is closed, which has the same effect.
      await client.query('ROLLBACK').then(
        () => client.release(),
        () => client.release(true),
      );
      throw error;
    }
  }
}

async function beginAndRead(client: pg.PoolClient, ids: readonly StreamId[]): Promise<StoredState> {
  const [, stateRows, streamRows, otherRows] = await Promise.all([
    pipelineAll(client, [BEGIN, ...clientLocks(ids.map((id) => id.client_id))]),
    pipeline<FleetStateRow>(client, SELECT_FLEET_STATE),
    pipeline<Stream>(client, selectStreams(ids)),
    pipeline<ClientMarks & { client_id: string }>(client, selectOtherEpochs(ids)),
  ]);
  const state = parseFleetState(stateRows);
  const streams = indexStreams(streamRows);
  const unknown = ids.filter((id) => !streams.has(streamKey(id)));
  const otherEpochs = new Map(otherRows.map((row) => [row.client_id, row]));
  return { state, streams, otherEpochs, forgotten: await takeForgotten(client, unknown) };
}

/** Most clients have one epoch, so this seldom has any marks to parse. */
function selectOtherEpochs(ids: readonly StreamId[]): Prisma.Sql {
  // The offset forces one index lookup for each id, even on a table that has no statistics yet.
  return Prisma.sql`
    SELECT wanted.client_id,
           coalesce(max((other.marks->'usage_counted'->>'allowance')::float8), 0) AS allowance,
           coalesce(max((other.marks->'usage_counted'->>'began_at')::float8), 0) AS began_at
    FROM ${rowsOf('client_streams', ids)} wanted, LATERAL (
      SELECT marks FROM client_streams
      WHERE client_id = wanted.client_id AND epoch <> wanted.epoch OFFSET 0
    ) other
    GROUP BY wanted.client_id`;
}

/** Returns the keys of the streams that had been forgotten, and deletes their digests. */
async function takeForgotten(
  client: pg.PoolClient,
  ids: readonly StreamId[],
): Promise<Set<string>> {
  if (ids.length === 0) return new Set();
  const keys = new Map(ids.map((id) => [streamDigest(id), streamKey(id)]));
  const rows = await pipeline<{ digest: string }>(
    client,
    Prisma.sql`
      DELETE FROM forgotten_streams WHERE digest = ANY(${[...keys.keys()]}::text[]) RETURNING digest`,
  );
  return new Set(rows.flatMap(({ digest }) => keys.get(digest) ?? []));
}

function writesFor(events: ClientEvent[], streams: Streams): Prisma.Sql[] {
  if (events.length === 0) return [];
  const totals = new Totals();
  for (const event of events) totals.add(event);
  // The totals come last, because every other replica waits for their rows until the commit.
  return [insertEvents(events), upsertStreams(streams.values()), ...upsertTotals(totals)];
}

/**
 * Sends a statement without waiting for earlier ones, which Postgres still runs first. Statements
 * from the same tick leave in one write, so no row stays locked while this process sends the next.
 */
async function pipeline<Row extends pg.QueryResultRow>(
  client: pg.PoolClient,
  { text, values }: Prisma.Sql,
): Promise<Row[]> {
  const { stream } = client.connection;
  stream.cork();
  process.nextTick(() => stream.uncork());
  return (await client.query<Row>(text, values)).rows;
}

function pipelineAll(client: pg.PoolClient, statements: Prisma.Sql[]): Promise<unknown> {
  return Promise.all(statements.map((statement) => pipeline(client, statement)));
}
