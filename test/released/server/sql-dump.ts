import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { query } from '../../rig/postgres.ts';

/** The one table that no migration creates. */
const MIGRATIONS_TABLE = `CREATE TABLE _prisma_migrations (
  id VARCHAR(36) PRIMARY KEY,
  checksum VARCHAR(64) NOT NULL,
  finished_at TIMESTAMPTZ,
  migration_name VARCHAR(255) NOT NULL,
  logs TEXT,
  rolled_back_at TIMESTAMPTZ,
  started_at TIMESTAMPTZ NOT NULL DEFAULT now(),
  applied_steps_count INTEGER NOT NULL DEFAULT 0
);`;

/**
 * SQL that makes a build's database again, since the embedded Postgres has no pg_dump. It leaves out
 * the job queue's schema, which a server creates as it starts.
 */
export async function sqlDump(build, url) {
  const folder = join(build.root, 'prisma', 'migrations');
  const migrations = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => name)
    .sort()
    .map((name) => readFileSync(join(folder, name, 'migration.sql'), 'utf8'));
  const statements = [MIGRATIONS_TABLE, ...migrations];

  const tables = await query(
    url,
    `SELECT table_name AS name,
       string_agg(format('quote_nullable(%I)', column_name), ', ' ORDER BY ordinal_position) AS cells
     FROM information_schema.columns WHERE table_schema = 'public' GROUP BY 1 ORDER BY 1`,
  );
  for (const { name, cells } of tables) {
    const rows = await query(url, `SELECT concat_ws(', ', ${cells}) AS row FROM ${name}`);
    statements.push(...rows.map(({ row }) => `INSERT INTO ${name} VALUES (${row});`));
  }
  const sequences = await query(url, `SELECT * FROM pg_sequences WHERE schemaname = 'public'`);
  for (const { sequencename, last_value } of sequences) {
    if (last_value) statements.push(`SELECT setval('${sequencename}', ${last_value});`);
  }
  return `${statements.join('\n')}\n`;
}
