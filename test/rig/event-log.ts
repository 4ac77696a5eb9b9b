import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { afterEach, beforeEach } from 'vitest';
import { AppModule } from '../../apps/ingest/src/app.module.ts';
import { CatalogueService } from '../../apps/ingest/src/features/catalogue/catalogue.service.ts';
import { RetuneService } from '../../apps/ingest/src/features/retune/retune.service.ts';
import { TelemetryService } from '../../apps/ingest/src/features/telemetry/telemetry.service.ts';
import { readConfig } from '../../apps/ingest/src/infrastructure/config/config.ts';
import { Database } from '../../apps/ingest/src/infrastructure/database/database.ts';
import { migrate } from '../../apps/ingest/src/infrastructure/database/migrate.ts';
import { FleetStateStore } from '../../apps/ingest/src/projections/fleet-state.store.ts';
import { createDatabase, query } from './postgres.ts';

/** The server's providers. The app is never initialised, so it serves nothing and starts no job. */
function createProviders(config) {
  return NestFactory.create(AppModule.forRoot(config), new FastifyAdapter(), {
    logger: false,
    abortOnError: false,
  });
}

/** A new event log for each test, driven without HTTP. */
export function useLog() {
  let config;
  const apps = [];
  const disconnect = () =>
    Promise.all(apps.splice(0).map((app) => app.get(Database).$disconnect()));
  const log = {
    database: undefined,
    /** Starts again on a new database. */
    async reset() {
      await disconnect();
      config = readConfig({ DATABASE_URL: await createDatabase() });
      await migrate(config.DATABASE_URL);
      log.database = (await log.replica()).get(Database);
      await log.get(CatalogueService).publish();
    },
    /** Another set of providers on the same database, with these settings changed. */
    async replica(settings = {}) {
      const app = await createProviders({ ...config, ...settings });
      apps.push(app);
      return app;
    },
    get: (provider) => apps[0].get(provider),
    query: (sql) => query(config.DATABASE_URL, sql),
    send: (...reports) => log.get(TelemetryService).record(reports),
    sendAt: (time, ...reports) => log.get(TelemetryService).record(reports, time),
    round: (jobId = crypto.randomUUID()) => log.get(RetuneService).runRound(jobId),
    events: () => log.database.event.findMany({ orderBy: { id: 'asc' } }),
    state: () => log.get(FleetStateStore).read(),
  };
  beforeEach(log.reset);
  afterEach(disconnect);
  return log;
}
