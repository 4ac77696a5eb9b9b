import { randomBytes } from 'node:crypto';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { startEmbeddedPostgres } from '../../apps/ingest/src/infrastructure/embedded-postgres/embedded-postgres.ts';
import { hasContainerEngine } from './container-engine.ts';

/** A real Postgres: in a container where there is a Docker engine, and embedded elsewhere. */
export async function startPostgres(): Promise<{ url: string; stop(): Promise<unknown> }> {
  return (await hasContainerEngine()) ? inContainer() : startLocalPostgres();
}

/** The URL of a new, empty database. */
export async function createDatabase(postgres = process.env.SHARED_POSTGRES ?? '') {
  const name = `test_${randomBytes(8).toString('hex')}`;
  await query(postgres, `CREATE DATABASE ${name}`);
  return Object.assign(new URL(postgres), { pathname: name }).href;
}

const pools = new Map<string, pg.Pool>();

/** Runs SQL on a connection that the product does not use. It is kept briefly, for the next query. */
export async function query(connectionString: string, sql: string) {
  const settings = { connectionString, idleTimeoutMillis: 1000, allowExitOnIdle: true };
  const pool = pools.get(connectionString) ?? new pg.Pool(settings).on('error', () => undefined);
  pools.set(connectionString, pool);
  return (await pool.query(sql)).rows;
}

async function inContainer() {
  const { GenericContainer, Wait } = await import('testcontainers');
  const password = randomBytes(16).toString('hex');
  const container = await new GenericContainer('postgres:18-alpine')
    .withEnvironment({ POSTGRES_PASSWORD: password })
    .withExposedPorts(5432)
    // The image starts Postgres once to set it up, and then again for good.
    .withWaitStrategy(Wait.forLogMessage('ready to accept connections', 2))
    .start();
  const address = `${container.getHost()}:${container.getMappedPort(5432)}`;
  return {
    url: `postgresql://postgres:${password}@${address}/postgres`,
    stop: () => container.stop(),
  };
}

/** Ends the embedded Postgres under `dataDir` with no checkpoint, so its next start is a recovery. */
export async function crashEmbeddedPostgres(dataDir: string): Promise<void> {
  const pidFile = await readFile(join(dataDir, 'postgres', 'postmaster.pid'), 'utf8');
  process.kill(Number.parseInt(pidFile), 'SIGQUIT');
}

/** An embedded Postgres, which can crash and come back at the same URL. */
export async function startLocalPostgres() {
  const folder = await mkdtemp(join(tmpdir(), 'claude-turbo-database-'));
  let postgres = await startEmbeddedPostgres(folder);
  return {
    url: postgres.url,
    async crash() {
      await crashEmbeddedPostgres(folder);
      await postgres.ended;
      await postgres.stop();
    },
    async restart() {
      postgres = await startEmbeddedPostgres(folder, postgres.port);
    },
    stop: () => postgres.stop().then(() => rm(folder, { recursive: true })),
  };
}
