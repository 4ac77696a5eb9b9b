// Measures what Prisma's client would cost in the places where the server avoids it for speed.
import assert from 'node:assert/strict';
import type { Report } from '@claude-turbo/model-params';
import { EvidenceService } from '../apps/ingest/src/features/retune/evidence.service.ts';
import { EvidenceStore } from '../apps/ingest/src/features/retune/evidence.store.ts';
import { TelemetryService } from '../apps/ingest/src/features/telemetry/telemetry.service.ts';
import { TelemetryStore } from '../apps/ingest/src/features/telemetry/telemetry.store.ts';
import { Database } from '../apps/ingest/src/infrastructure/database/database.ts';
import { FleetStateStore } from '../apps/ingest/src/projections/fleet-state.store.ts';
import { startPostgres } from '../test/rig/postgres.ts';
import { figure, leastCpuTime, median, timed } from './measure.ts';
import { preparedDatabase } from './server/database.ts';
import { reportOf } from './server/fleet.ts';
import { typedEvidence } from './server/typed-evidence.ts';
import { rawQueries, recordThrough, typedClient } from './server/through-prisma.ts';

/** The `server` benchmark's 96 connections share two commits at a time. */
const BATCH = 48;
const TURNS = 60;
const FLEET = 100_000;

const postgres = await startPostgres();
try {
  const database = new Database(await preparedDatabase(postgres.url));
  await benchBatches(database)
    .then(() => benchEvidence(database))
    .finally(() => database.$disconnect());
} finally {
  await postgres.stop();
}

/** The three ways alternate, so that a busy machine slows them all alike. */
async function benchBatches(database: Database) {
  const telemetry = new TelemetryService(new TelemetryStore(database));
  const driver: number[] = [];
  const raw: number[] = [];
  const typed: number[] = [];
  for (let turn = 0; turn < TURNS; turn++) {
    const time = (step: number, record: (batch: Report[]) => Promise<void>) => {
      const batch = Array.from({ length: BATCH }, (_report, n) => reportOf(turn * BATCH + n, step));
      return timed(() => record(batch));
    };
    // A client's first report is left out of the figures, because it holds two weeks of counts.
    await time(0, (batch) => telemetry.record(batch));
    driver.push(await time(1, (batch) => telemetry.record(batch)));
    raw.push(await time(2, (batch) => recordThrough(rawQueries, database, batch)));
    typed.push(await time(3, (batch) => recordThrough(typedClient, database, batch)));
  }
  assert.equal(await database.event.count({ where: { type: 'fires_counted' } }), 4 * TURNS * BATCH);
  figure(`A batch of ${BATCH} reports, on the pg driver`, median(driver), 'ms');
  figure("  the same SQL through Prisma's raw queries", median(raw) / median(driver), 'x');
  figure("  through Prisma's typed client", median(typed) / median(driver), 'x');
}

/** This goes by this process's CPU time, because reports wait while it decodes a page. */
async function benchEvidence(database: Database) {
  await database.$executeRaw`
    INSERT INTO client_streams
    SELECT md5(copy::text), epoch, known_since, last_day, marks, evidence
    FROM (SELECT * FROM client_streams LIMIT 1) one, generate_series(${TURNS * BATCH + 1}::int, ${FLEET}::int) copy`;
  await database.$executeRaw`ANALYZE client_streams`;
  const state = await new FleetStateStore(database).read();
  const cpuTimeOf = (store: EvidenceStore) =>
    leastCpuTime(1, () => new EvidenceService(store).read(database, state));
  const raw: number[] = [];
  const typed: number[] = [];
  for (let turn = 0; turn < 5; turn++) {
    raw.push(await cpuTimeOf(new EvidenceStore()));
    typed.push(await cpuTimeOf(typedEvidence));
  }
  figure('CPU time to read the evidence of 100,000 clients', median(raw), 'ms');
  figure("  through Prisma's typed client", median(typed) / median(raw), 'x');
}
