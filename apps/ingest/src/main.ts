import 'reflect-metadata';
import type { AddressInfo } from 'node:net';
import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { Logger } from '@nestjs/common';
import { createApp } from './app.ts';
import { CatalogueService } from './features/catalogue/catalogue.service.ts';
import { SigningService } from './features/signing/signing.service.ts';
import { AdminTokenService } from './infrastructure/auth/admin-token.service.ts';
import { readConfig, type Config } from './infrastructure/config/config.ts';
import { greeting } from './infrastructure/config/greeting.ts';
import { messageOf, StartupError } from './infrastructure/config/startup-error.ts';
import { warningsAbout } from './infrastructure/config/warnings.ts';
import { Database } from './infrastructure/database/database.ts';
import { migrate } from './infrastructure/database/migrate.ts';
import { superviseEmbeddedPostgres } from './infrastructure/embedded-postgres/supervise.ts';
import { HealthService } from './infrastructure/health/health.service.ts';
import { drain } from './infrastructure/http/drain.ts';
import { Log } from './infrastructure/logging/log.ts';

const SHUTDOWN_LIMIT_SECONDS = 40;

// With no core to spare, the collector's helper threads spend longer waiting than they save.
if (availableParallelism() <= 2) setFlagsFromString('--no-parallel-scavenge');

/** How to stop each part that has started. They stop in reverse order. */
const started: (() => Promise<void> | void)[] = [];

let requestStop: (error?: unknown) => void;
const stopRequested = new Promise<unknown>((resolve) => (requestStop = resolve));
// Not `once`: under npm, Ctrl-C arrives twice, and the second must not cut the shutdown short.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => requestStop());

async function databaseUrl(config: Config): Promise<string> {
  if (config.DATABASE_URL !== undefined) return config.DATABASE_URL;
  const postgres = await superviseEmbeddedPostgres(config.DATA_DIR, requestStop);
  started.push(postgres.stop);
  return postgres.url;
}

/** The steps are called from here because Nest's hooks would run in the order of the imports. */
async function start(settings: Config, log: Log): Promise<HealthService> {
  const config = { ...settings, DATABASE_URL: await databaseUrl(settings) };
  await migrate(config.DATABASE_URL);
  const app = await createApp(config, log);
  const database = app.get(Database);
  started.push(() => database.$disconnect());
  await app.get(CatalogueService).publish();

  const health = app.get(HealthService);
  health.start();
  started.push(() => health.stop());
  if (config.ROLE !== 'worker') {
    await app.get(SigningService).loadKey();
    await app.get(AdminTokenService).loadOrGenerate();
  }
  started.push(() => drain(app));
  await app.init();
  await app.listen(config.PORT, config.HOST).catch((error: unknown) => {
    throw new StartupError(`Cannot listen: ${messageOf(error)}. Check HOST and PORT.`);
  });
  const { address, port } = app.getHttpServer().address() as AddressInfo;
  for (const warning of warningsAbout(config, address)) log.warn(warning, 'server');
  console.log(greeting(config, port));
  return health;
}

/** Resolves once a stop was requested and load balancers have had time to notice it. */
async function serve(config: Config): Promise<void> {
  const log = new Log(config);
  Logger.overrideLogger(log);
  const health = await start(config, log);

  const error = await stopRequested;
  health.beginShutdown();
  log.log('The server is stopping.', 'server');
  if (error !== undefined) throw error;
  await sleep(config.SHUTDOWN_DELAY_SECONDS * 1000);
}

function fail(error: unknown): void {
  console.error(error instanceof StartupError ? error.message : error);
  process.exitCode = 1;
}

try {
  await serve(readConfig(process.env));
} catch (error) {
  fail(error);
}

setTimeout(() => {
  fail(`The server did not stop within ${SHUTDOWN_LIMIT_SECONDS} s, so it is exiting as it is.`);
  process.exit();
}, SHUTDOWN_LIMIT_SECONDS * 1000);
for (const stop of started.reverse()) await Promise.resolve(stop()).catch(fail);
process.exit();
