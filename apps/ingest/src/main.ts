import 'reflect-metadata';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Logger } from '@nestjs/common';
import { createApp } from './app.ts';
import { readConfig, type Config } from './config/config.ts';
import { greeting } from './config/greeting.ts';
import { messageOf, StartupError } from './config/startup-error.ts';
import { Database } from './database/database.ts';
import { migrate } from './database/migrate.ts';
import { superviseEmbeddedPostgres } from './embedded-postgres/supervise.ts';
import { Health } from './health/health.ts';
import { drain } from './http/drain.ts';
import { Log } from './logging/log.ts';
import { publishCatalogue } from './params/publish-catalogue.ts';

const SHUTDOWN_LIMIT_SECONDS = 40;
const SHORTEST_SAFE_TOKEN = 16;

/** How to stop each part that has started. They stop in reverse order. */
const started: (() => Promise<void> | void)[] = [];

let requestStop: (fault?: unknown) => void;
const stopRequested = new Promise<unknown>((resolve) => (requestStop = resolve));
// Not `once`: under npm, Ctrl-C arrives twice, and the second must not cut the shutdown short.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => requestStop());

async function databaseUrl(config: Config): Promise<string> {
  if (config.DATABASE_URL !== undefined) return config.DATABASE_URL;
  const postgres = await superviseEmbeddedPostgres(config.DATA_DIR, requestStop);
  started.push(postgres.stop);
  return postgres.url;
}

async function start(settings: Config, log: Log): Promise<Health> {
  const config = { ...settings, DATABASE_URL: await databaseUrl(settings) };
  await migrate(config.DATABASE_URL);
  const database = new Database(config.DATABASE_URL);
  started.push(() => database.$disconnect());
  await publishCatalogue(database);

  const health = new Health(config);
  started.push(() => health.stop());
  const app = await createApp(config, { database, health, log });
  started.push(() => drain(app));
  await app.init();
  await app.listen(config.PORT, config.HOST).catch((error: unknown) => {
    throw new StartupError(`Cannot listen: ${messageOf(error)}. Check HOST and PORT.`);
  });
  console.log(greeting(config, (app.getHttpServer().address() as AddressInfo).port));
  return health;
}

/** Resolves when it is time to close, which is after load balancers have had time to notice. */
async function serve(config: Config): Promise<void> {
  const log = new Log(config);
  Logger.overrideLogger(log);
  if (config.ADMIN_TOKEN !== undefined && config.ADMIN_TOKEN.length < SHORTEST_SAFE_TOKEN) {
    log.warn('ADMIN_TOKEN is short enough to be guessed. Try "openssl rand -hex 24".', 'server');
  }
  const health = await start(config, log);

  const fault = await stopRequested;
  health.beginShutdown();
  log.log('The server is stopping.', 'server');
  if (fault !== undefined) throw fault;
  await sleep(config.SHUTDOWN_DELAY_SECONDS * 1000);
}

function fail(fault: unknown): void {
  console.error(fault instanceof StartupError ? fault.message : fault);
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
