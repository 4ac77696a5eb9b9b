import 'reflect-metadata';
import type { AddressInfo } from 'node:net';
import { createApp } from './app.ts';
import { readConfig, type Config } from './config/config.ts';
import { greeting } from './config/greeting.ts';
import { messageOf, StartupError } from './config/startup-error.ts';
import { Database } from './database/database.ts';
import { migrate } from './database/migrate.ts';
import { startEmbeddedPostgres } from './embedded-postgres/embedded-postgres.ts';
import { publishCatalogue } from './params/publish-catalogue.ts';

const SHUTDOWN_LIMIT_SECONDS = 40;

/** How to stop each part that has started. They stop in reverse order. */
const started: (() => Promise<void>)[] = [];

let requestStop: (fault?: string) => void;
const stopRequested = new Promise<string | undefined>((resolve) => (requestStop = resolve));
// Not `once`: under npm, Ctrl-C arrives twice, and the second must not cut the shutdown short.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => requestStop());

async function databaseUrl(config: Config): Promise<string> {
  if (config.DATABASE_URL !== undefined) return config.DATABASE_URL;
  const postgres = await startEmbeddedPostgres(config.DATA_DIR);
  started.push(postgres.stop);
  void postgres.ended.then((log) => requestStop(`The embedded Postgres stopped:\n${log}`));
  return postgres.url;
}

async function start(settings: Config): Promise<void> {
  const config = { ...settings, DATABASE_URL: await databaseUrl(settings) };
  await migrate(config.DATABASE_URL);
  const database = new Database(config.DATABASE_URL);
  started.push(() => database.$disconnect());
  await publishCatalogue(database);

  const app = await createApp(config, database);
  started.push(() => app.close());
  await app.init();
  await app.listen(config.PORT, config.HOST).catch((error: unknown) => {
    throw new StartupError(`Cannot listen: ${messageOf(error)}. Check HOST and PORT.`);
  });
  console.log(greeting(config, (app.getHttpServer().address() as AddressInfo).port));
}

function fail(fault: unknown): void {
  console.error(fault instanceof StartupError ? fault.message : fault);
  process.exitCode = 1;
}

try {
  await start(readConfig(process.env));
  const fault = await stopRequested;
  if (fault !== undefined) fail(fault);
} catch (error) {
  fail(error);
}

setTimeout(() => {
  fail(`The server did not stop within ${SHUTDOWN_LIMIT_SECONDS} s, so it is exiting as it is.`);
  process.exit();
}, SHUTDOWN_LIMIT_SECONDS * 1000);
for (const stop of started.reverse()) await stop().catch(fail);
process.exit();
