import pg from 'pg';
import { StartupError } from '../config/startup-error.ts';
import type { PgClient } from './pg-client.ts';

const quote = pg.escapeIdentifier;

interface Rights {
  role: string;
  exists: boolean;
  mayUse: boolean;
  mayCreateTables: boolean;
  mayCreateSchemas: boolean;
}

function rightsOn(client: PgClient, schema: string): Promise<Rights> {
  return client.one<Rights>(
    `SELECT current_user AS role, oid IS NOT NULL AS exists,
       has_schema_privilege(oid, 'USAGE') AS "mayUse",
       has_schema_privilege(oid, 'CREATE') AS "mayCreateTables",
       has_database_privilege(current_database(), 'CREATE') AS "mayCreateSchemas"
     FROM (SELECT) one LEFT JOIN pg_namespace ON nspname = $1`,
    [schema],
  );
}

function missing(role: string, action: string, fix: string): StartupError {
  return new StartupError(
    `The role ${quote(role)} may not ${action}. Have the database's owner run: ${fix};`,
  );
}

export async function requireWritable(client: PgClient): Promise<void> {
  const { setting } = await client.one<{ setting: string }>(
    `SELECT current_setting('transaction_read_only') AS setting`,
  );
  if (setting === 'off') return;
  throw new StartupError(
    'The database is read-only. Point DATABASE_URL at the primary, or turn default_transaction_read_only off.',
  );
}

/** Makes sure that tables can be created in the schema, and creates it if it is missing. */
export async function prepareSchema(client: PgClient, schema: string): Promise<void> {
  const { role, exists, ...may } = await rightsOn(client, schema);
  const name = quote(schema);
  if (exists) {
    if (may.mayUse && may.mayCreateTables) return;
    const fix = `GRANT USAGE, CREATE ON SCHEMA ${name} TO ${quote(role)}`;
    throw missing(role, `create tables in the schema ${name}`, fix);
  }
  if (!may.mayCreateSchemas) {
    const fix = `CREATE SCHEMA ${name} AUTHORIZATION ${quote(role)}`;
    throw missing(role, `create the schema ${name}`, fix);
  }
  await client.query(`CREATE SCHEMA ${name}`);
}

/** Checks those of `tables` that exist, and their sequences. With no list, it checks them all. */
export async function requireGrants(
  client: PgClient,
  schema: string,
  tables?: string[],
): Promise<void> {
  const { role, exists, mayUse } = await rightsOn(client, schema);
  const [name, to] = [quote(schema), `TO ${quote(role)}`];
  if (exists && !mayUse) {
    throw missing(role, `use the schema ${name}`, `GRANT USAGE ON SCHEMA ${name} ${to}`);
  }
  // The log is never updated, and only an upgrade records a migration. A sequence is named after its table.
  const { rows } = await client.query<{ object: string; kind: string; lacks: string }>(
    `SELECT relname AS object, relkind AS kind, string_agg(privilege, ', ') AS lacks
     FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace,
       unnest(CASE relkind WHEN 'S' THEN '{USAGE}' ELSE '{SELECT,INSERT,UPDATE,DELETE}' END::text[]) privilege
     WHERE nspname = $1 AND (relname, privilege) <> ('events', 'UPDATE')
       AND (relname <> '_prisma_migrations' OR privilege = 'SELECT')
       AND ($2::text[] IS NULL OR regexp_replace(relname, '_id_seq$', '') = ANY($2))
       AND CASE relkind
         WHEN 'S' THEN NOT has_sequence_privilege(pg_class.oid, privilege)
         WHEN 'r' THEN NOT has_table_privilege(pg_class.oid, privilege) END
     GROUP BY 1, 2 ORDER BY 1`,
    [schema, tables],
  );
  if (rows.length === 0) return;
  const grants = rows.map(
    ({ object, kind, lacks }) =>
      `GRANT ${lacks} ON ${kind === 'S' ? 'SEQUENCE ' : ''}${name}.${quote(object)} ${to}`,
  );
  throw missing(role, `read and write all of its tables in ${name}`, grants.join('; '));
}

/** Only a rebuild needs this grant, so the server starts without it. */
export async function missingTemporaryGrant(client: PgClient): Promise<string | undefined> {
  const { role, database, may } = await client.one<{
    role: string;
    database: string;
    may: boolean;
  }>(
    `SELECT current_user AS role, current_database() AS database,
       has_database_privilege(current_database(), 'TEMPORARY') AS may`,
  );
  const fix = `GRANT TEMPORARY ON DATABASE ${quote(database)} TO ${quote(role)}`;
  return may ? undefined : missing(role, 'create temporary tables, as a rebuild does', fix).message;
}
