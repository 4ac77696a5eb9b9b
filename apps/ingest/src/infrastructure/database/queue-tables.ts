import {
  assertSchemaCompatibility,
  DEFAULT_SCHEMA,
  LATEST_SCHEMA_VERSION,
  MIGRATION_ADVISORY_LOCK_KEY,
  runMigrations,
  type PgQueryable,
} from 'bullmq';
import pg from 'pg';
import { prepareSchema, requireGrants } from './grants.ts';
import type { PgClient } from './pg-client.ts';
import { setSearchPath } from './placement.ts';

/**
 * Creates or upgrades BullMQ's tables, and returns their schema. An install in `public` keeps them
 * where every release has. Any other keeps them beside its own, and so needs no second schema.
 */
export async function prepareQueueTables(client: PgClient, ourSchema: string): Promise<string> {
  const schema = ourSchema === 'public' ? DEFAULT_SCHEMA : ourSchema;
  const forBullMq = inSchema(client, schema);
  await client.query('BEGIN ISOLATION LEVEL READ COMMITTED');
  await client.query('SELECT pg_advisory_xact_lock($1, hashtext($2))', [
    MIGRATION_ADVISORY_LOCK_KEY,
    DEFAULT_SCHEMA,
  ]);
  await client.query(setSearchPath(schema));
  // Beside ours, there may be tables of other programs.
  if (schema === DEFAULT_SCHEMA) await requireGrants(client, schema);

  const version = (await client.hasTable('migration'))
    ? await assertSchemaCompatibility(forBullMq)
    : 0;
  if (version < LATEST_SCHEMA_VERSION) {
    await prepareSchema(client, schema);
    await runMigrations(forBullMq);
  }
  await client.query('COMMIT');
  return schema;
}

/**
 * BullMQ refuses a schema name with a hyphen, so ours replaces its default. Its CREATE SCHEMA needs
 * a grant on the database even if the schema exists, and the transaction is the caller's.
 */
function inSchema(client: PgClient, schema: string): PgQueryable {
  const rewrite = (text: string) =>
    /^(CREATE SCHEMA |BEGIN$|COMMIT$)/.test(text)
      ? 'SELECT'
      : text.replaceAll(`"${DEFAULT_SCHEMA}"`, () => pg.escapeIdentifier(schema));
  const query = (text: string, values?: unknown[]) => client.query(rewrite(text), values);
  return { query } as PgQueryable;
}
