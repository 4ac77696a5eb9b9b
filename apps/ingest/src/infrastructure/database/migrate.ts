import { createHash, randomUUID } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { Logger } from '@nestjs/common';
import { MIGRATIONS } from '../../shipped-files.ts';
import { missingTemporaryGrant, prepareSchema, requireGrants, requireWritable } from './grants.ts';
import { LOCK } from './lock-keys.ts';
import type { PgClient } from './pg-client.ts';
import { locateTables, setSearchPath } from './placement.ts';
import { prepare } from './prepare.ts';

interface Migration {
  name: string;
  sql: string;
}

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
export async function migrate(url: string): Promise<void> {
  const migrations = await readMigrations();
  await prepare(url, async (client) => {
    await requireWritable(client);
    await client.query('BEGIN ISOLATION LEVEL READ COMMITTED');
    await client.query('SELECT pg_advisory_xact_lock($1::int, 0)', [LOCK.migrations]);
    const { schema, wanted } = await locateTables(client, url);
    await client.query(setSearchPath(schema));
    await requireGrants(client, schema, tablesOf(migrations));

    const applied = await appliedMigrations(client);
    const missing = migrations.filter(({ name }) => !applied.has(name));
    // With nothing to apply, a role that may only read and write rows is enough.
    if (missing.length > 0) {
      await prepareSchema(client, schema);
      await client.query(CREATE_MIGRATIONS_TABLE);
    }
    for (const migration of missing) await apply(client, migration);
    await client.query('COMMIT');

    const logger = new Logger('database');
    if (schema !== wanted) {
      logger.warn(`Using the existing tables in the schema "${schema}", and not "${wanted}".`);
    }
    const warning = await missingTemporaryGrant(client);
    if (warning) logger.warn(warning);
  });
}

/** Fails with the cause and the fix, if a new connection could not store a report. */
export async function requireUsable(client: PgClient, url: string): Promise<void> {
  await requireWritable(client);
  const { schema } = await locateTables(client, url);
  await requireGrants(client, schema, tablesOf(await readMigrations()));
}

async function readMigrations(): Promise<Migration[]> {
  const entries = await readdir(MIGRATIONS, { withFileTypes: true });
  const names = entries.filter((entry) => entry.isDirectory()).map((entry) => entry.name);
  return Promise.all(
    names.sort().map(async (name) => ({
      name,
      sql: await readFile(new URL(`${name}/migration.sql`, MIGRATIONS), 'utf8'),
    })),
  );
}

function tablesOf(migrations: Migration[]): string[] {
  const created = migrations.flatMap(({ sql }) => sql.match(/(?<=CREATE TABLE "?)\w+/g) ?? []);
  return ['_prisma_migrations', ...created];
}

async function appliedMigrations(client: PgClient): Promise<Set<string>> {
  if (!(await client.hasTable('_prisma_migrations'))) return new Set();
  const { rows } = await client.query<{ name: string }>(
    'SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL',
  );
  return new Set(rows.map((row) => row.name));
}

async function apply(client: PgClient, { name, sql }: Migration): Promise<void> {
  await client.query(sql);
  await client.query(
    `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
     VALUES ($1, $2, $3, now(), 1)`,
    [randomUUID(), createHash('sha256').update(sql).digest('hex'), name],
  );
}
