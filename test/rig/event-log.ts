import { afterEach, beforeEach } from 'vitest';
import { Database } from '../../apps/ingest/src/database/database.ts';
import { migrate } from '../../apps/ingest/src/database/migrate.ts';
import { readFleetState } from '../../apps/ingest/src/projections/fleet-state.projection.ts';
import { publishCatalogue } from '../../apps/ingest/src/params/publish-catalogue.ts';
import { runRound } from '../../apps/ingest/src/retune/run-round.ts';
import { recordReports } from '../../apps/ingest/src/telemetry/record-reports.ts';
import { createDatabase, query } from './postgres.ts';

/** A new event log for each test, driven without HTTP. */
export function useLog() {
  let url;
  const log = {
    database: undefined,
    /** Starts again on a new database. */
    async reset() {
      await log.database?.$disconnect();
      url = await createDatabase();
      await migrate(url);
      log.database = new Database(url);
      await publishCatalogue(log.database);
    },
    query: (sql) => query(url, sql),
    send: (...reports) => recordReports(log.database, reports),
    sendAt: (time, ...reports) => recordReports(log.database, reports, time),
    round: (jobId = crypto.randomUUID()) => runRound(log.database, 'team', jobId),
    events: () => log.database.event.findMany({ orderBy: { id: 'asc' } }),
    state: () => readFleetState(log.database),
  };
  beforeEach(log.reset);
  afterEach(() => log.database.$disconnect());
  return log;
}
