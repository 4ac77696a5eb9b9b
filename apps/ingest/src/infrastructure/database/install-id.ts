import { createHash } from 'node:crypto';
import pg from 'pg';
import type { PgClient } from './pg-client.ts';

/**
 * The same for every process on these tables, whichever URL leads to them. The first migration's id
 * is random. A copy restored from a dump has the same one, but has object ids of its own.
 */
export async function installId(client: PgClient, schema: string): Promise<string> {
  const { parts } = await client.one<{ parts: string }>(
    `SELECT concat_ws(' ', id, migrations.tableoid, pg_database.oid, datname) AS parts
     FROM ${pg.escapeIdentifier(schema)}._prisma_migrations migrations, pg_database
     WHERE datname = current_database() AND finished_at IS NOT NULL
     ORDER BY started_at, migration_name LIMIT 1`,
  );
  return createHash('sha256').update(parts).digest('hex').slice(0, 16);
}
