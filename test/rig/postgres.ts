import { randomBytes } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { GenericContainer, Wait } from 'testcontainers';
import { startEmbeddedPostgres } from '../../apps/ingest/src/embedded-postgres/embedded-postgres.ts';
import { hasContainerEngine } from './container-engine.ts';

/** A real Postgres: in a container where there is a Docker engine, and embedded elsewhere. */
export async function startPostgres() {
  const { url, stop } = (await hasContainerEngine()) ? await inContainer() : await embedded();
  const createDatabase = async () => {
    const name = `test_${randomBytes(8).toString('hex')}`;
    await query(url, `CREATE DATABASE ${name}`);
    return Object.assign(new URL(url), { pathname: name }).href;
  };
  return { createDatabase, stop };
}

/** Runs SQL on a connection of its own. */
export async function query(url: string, sql: string) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(sql)).rows;
  } finally {
    await client.end();
  }
}

async function inContainer() {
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

async function embedded() {
  const folder = await mkdtemp(join(tmpdir(), 'claude-turbo-database-'));
  const postgres = await startEmbeddedPostgres(folder);
  const stop = () => postgres.stop().then(() => rm(folder, { recursive: true }));
  return { url: postgres.url, stop };
}
