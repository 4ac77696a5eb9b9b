import { createHash, randomUUID } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { messageOf, StartupError } from '../config/startup-error.ts';
import { MIGRATIONS } from '../../shipped-files.ts';
import { LOCK } from './lock-keys.ts';
import { PgClient } from './pg-client.ts';

/** This is the table that `prisma migrate` keeps, so either tool can run after the other. */
const CREATE_MIGRATIONS_TABLE = `
  CREATE TABLE IF NOT EXISTS _prisma_migrations (
    id VARCHAR(36) PRIMARY KEY,
    checksum VARCHAR(64) NOT NULL,
    finished_at TIMESTAMPTZ,
    migration_name VARCHAR(255) NOT NULL,
    logs TEXT,
    rolled_back_at TIMESTAMPTZ,
    started_at TIMESTAMPTZ NOT NULL DEFAULT now(),
    applied_steps_count INTEGER NOT NULL DEFAULT 0
  )`;

/**
 * Applies the missing migrations, all or none, and one process at a time. It uses the driver because
 * Prisma's client cannot migrate, and Prisma's tool needs an engine from outside the npm registry.
 */
export async function migrate(connectionString: string): Promise<void> {
  const client = new PgClient({ connectionString });
  try {
    await client.connect();
    await client.query('BEGIN ISOLATION LEVEL READ COMMITTED');
    await client.query('SELECT pg_advisory_xact_lock($1::int, 0)', [LOCK.migrations]);
    await client.query(CREATE_MIGRATIONS_TABLE);
    for (const name of await missingMigrations(client)) await apply(client, name);
    await client.query('COMMIT');
  } catch (error) {
    throw new StartupError(`Cannot prepare the database: ${messageOf(error)}. Check DATABASE_URL.`);
  } finally {
    await client.end();
  }
}

async function missingMigrations(client: PgClient): Promise<string[]> {
  const { rows } = await client.query<{ name: string }>(
    'SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL',
  );
  const applied = new Set(rows.map((row) => row.name));
  const entries = await readdir(MIGRATIONS, { withFileTypes: true });
  return entries
    .filter((entry) => entry.isDirectory() && !applied.has(entry.name))
    .map((entry) => entry.name)
    .sort();
}

async function apply(client: PgClient, name: string): Promise<void> {
  const sql = await readFile(new URL(`${name}/migration.sql`, MIGRATIONS), 'utf8');
  await client.query(sql);
  await client.query(
    `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
     VALUES ($1, $2, $3, now(), 1)`,
    [randomUUID(), createHash('sha256').update(sql).digest('hex'), name],
  );
}
