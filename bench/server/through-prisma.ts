// Two other ways to store a batch of reports, which `prisma.bench.ts` measures against the driver.
import type { Report } from '@claude-turbo/model-params';
import type { Stream } from '../../apps/ingest/src/event-log/carried-state.ts';
import { insertEvents } from '../../apps/ingest/src/event-log/event-log.store.ts';
import { EVENT_VERSION, type ClientEvent } from '../../apps/ingest/src/event-log/events.ts';
import { LocksStore } from '../../apps/ingest/src/event-log/locks.store.ts';
import {
  decideReports,
  streamOfReport,
} from '../../apps/ingest/src/features/telemetry/decide-reports.ts';
import type { Prisma } from '../../apps/ingest/src/generated/client.ts';
import type { Database } from '../../apps/ingest/src/infrastructure/database/database.ts';
import { selectRows } from '../../apps/ingest/src/infrastructure/database/json-rows.ts';
import type { Transaction } from '../../apps/ingest/src/infrastructure/database/transactions.ts';
import { FleetStateStore } from '../../apps/ingest/src/projections/fleet-state.store.ts';
import { indexStreams } from '../../apps/ingest/src/projections/stream.ts';
import { selectStreams, upsertStreams } from '../../apps/ingest/src/projections/streams.store.ts';
import { upsertTotals } from '../../apps/ingest/src/projections/totals.store.ts';
import { Totals } from '../../apps/ingest/src/projections/totals.ts';

interface Storage {
  read(tx: Transaction, reports: Report[]): Promise<Stream[]>;
  write(tx: Transaction, events: ClientEvent[], streams: Stream[], totals: Totals): Promise<void>;
}

/** The server's own statements, sent through Prisma's `$queryRaw` and `$executeRaw`. */
export const rawQueries: Storage = {
  read: (tx, reports) => selectRows(tx, selectStreams(reports.map(streamOfReport))),
  async write(tx, events, streams, totals) {
    const statements = [insertEvents(events), upsertStreams(streams), ...upsertTotals(totals)];
    for (const statement of statements) await tx.$executeRaw(statement);
  },
};

/** The typed client cannot upsert many rows, so it replaces the streams and upserts each total. */
export const typedClient: Storage = {
  async read(tx, reports) {
    const clientId = { in: reports.map((report) => report.client_id) };
    const rows = await tx.clientStream.findMany({ where: { clientId } });
    return rows.map((row) => ({
      client_id: row.clientId,
      epoch: row.epoch,
      known_since: row.knownSince,
      last_day: row.lastDay,
      marks: row.marks as Stream['marks'],
      evidence: row.evidence as Stream['evidence'],
      seen_at: row.seenAt,
      client_version: row.clientVersion,
      runs_params: row.runsParams,
      shared_on: row.sharedOn,
    }));
  },
  async write(tx, events, streams, totals) {
    await tx.event.createMany({
      data: events.map(({ at, type, client_id, data }) => {
        return {
          at,
          type,
          version: EVENT_VERSION,
          clientId: client_id,
          data: data as Prisma.InputJsonObject,
        };
      }),
    });
    const clientId = { in: streams.map((stream) => stream.client_id) };
    await tx.clientStream.deleteMany({ where: { clientId } });
    await tx.clientStream.createMany({
      data: streams.map(({ client_id, known_since, last_day, marks, evidence, ...rest }) => {
        return {
          clientId: client_id,
          knownSince: known_since,
          lastDay: last_day,
          marks,
          evidence,
          epoch: rest.epoch,
          seenAt: rest.seen_at,
          clientVersion: rest.client_version,
          runsParams: rest.runs_params,
          sharedOn: rest.shared_on,
        };
      }),
    });
    await upsertEachTotal(tx, totals);
  },
};

async function upsertEachTotal(tx: Transaction, totals: Totals): Promise<void> {
  const { rule_counts, usage_counts } = totals.rows();
  for (const { client_version, fires, overrides, saved_micros = 0, ...rest } of rule_counts) {
    const key = { ...rest, clientVersion: client_version };
    await tx.ruleCount.upsert({
      where: { day_rule_threshold_platform_clientVersion: key },
      create: { ...key, fires, overrides, savedMicros: saved_micros },
      update: {
        fires: { increment: fires },
        overrides: { increment: overrides },
        savedMicros: { increment: saved_micros },
      },
    });
  }
  for (const {
    day,
    tokens_saved,
    tokens_returned,
    interceptions,
    invocations,
    ...money
  } of usage_counts) {
    const { bill_micros = 0, saved_micros = 0 } = money;
    await tx.usageCount.upsert({
      where: { day },
      create: {
        day,
        tokensSaved: tokens_saved,
        tokensReturned: tokens_returned,
        interceptions,
        invocations,
        billMicros: bill_micros,
        savedMicros: saved_micros,
      },
      update: {
        tokensSaved: { increment: tokens_saved },
        tokensReturned: { increment: tokens_returned },
        interceptions: { increment: interceptions },
        invocations: { increment: invocations },
        billMicros: { increment: bill_micros },
        savedMicros: { increment: saved_micros },
      },
    });
  }
}

/** It does not look for forgotten streams, which the server too does only for a client's first report. */
export function recordThrough(storage: Storage, database: Database, reports: Report[]) {
  return database.$transaction(async (tx) => {
    await new LocksStore().lockClients(
      tx,
      reports.map((report) => report.client_id),
    );
    const state = await new FleetStateStore(database).read(tx);
    const streams = indexStreams(await storage.read(tx, reports));
    const at = new Date().toISOString();
    const events = decideReports(reports, { state, streams, forgotten: new Set(), at });
    const totals = new Totals();
    for (const event of events) totals.add(event);
    await storage.write(tx, events, [...streams.values()], totals);
  });
}
