import pg from 'pg';
import { StartupError } from '../config/startup-error.ts';
import type { PgClient } from './pg-client.ts';

/** Where this install's tables are, or where they will go. */
export interface Placement {
  schema: string;
  /** The schema that the URL or the role asks for. Existing tables may be in another. */
  wanted: string;
  /** Whether a new connection looks in `schema` first, with no help from us. */
  isDefault: boolean;
}

/** Every release has this table. Other programs may have `events` or `_prisma_migrations`. */
const OUR_TABLE = 'forgotten_streams';

interface Session {
  path: string[];
  setting: string;
  source: string;
}

interface Install {
  schema: string;
  isOwned: boolean;
  isGranted: boolean;
}

export async function locateTables(client: PgClient, url: string): Promise<Placement> {
  const session = await client.one<Session>(`
    SELECT current_schemas(false)::text[] AS path, setting, source
    FROM pg_settings WHERE name = 'search_path'`);
  const named = schemaInUrl(url, session);
  const wanted = named ?? session.path[0] ?? firstSchemaIn(session.setting) ?? 'public';
  const installs = await findInstalls(client);

  // Releases that ignored the choice put their tables on the search path, or in `public`.
  const nearby = [...new Set([wanted, ...session.path, 'public'])].filter((name) =>
    installs.some(({ schema, isGranted }) => schema === name && (isGranted || name === wanted)),
  );
  const isChosen = named !== undefined || session.source !== 'default';
  const found = (await inUse(client, nearby)) ?? (isChosen ? undefined : onlyOwned(installs));
  const schema = found ?? wanted;
  return { schema, wanted, isDefault: schema === session.path[0] };
}

function schemaInUrl(url: string, session: Session): string | undefined {
  const { searchParams } = new URL(url);
  // A pooler may drop `options`. If they reached Postgres, the session follows them already.
  const options = session.source === 'client' ? '' : (searchParams.get('options') ?? '');
  const dropped = /search_path=((?:\\.|\S)+)/.exec(options)?.[1] ?? '';
  return searchParams.get('schema') || firstSchemaIn(dropped.replace(/\\(.)/g, '$1'));
}

function firstSchemaIn(searchPath: string): string | undefined {
  return [...searchPath.matchAll(/"((?:[^"]|"")+)"|[^\s,"]+/g)]
    .map(([bare, quoted]) => quoted?.replaceAll('""', '"') ?? bare.toLowerCase())
    .find((name) => name !== '$user');
}

async function findInstalls(client: PgClient): Promise<Install[]> {
  const { rows } = await client.query<Install>(
    `SELECT nspname AS schema, pg_get_userbyid(relowner) = current_user AS "isOwned",
       has_table_privilege(pg_class.oid, 'SELECT, INSERT, UPDATE, DELETE') AS "isGranted"
     FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
     WHERE relname = $1 AND relkind = 'r' ORDER BY 1`,
    [OUR_TABLE],
  );
  return rows;
}

/** A start of 0.1.0 that crashed could leave empty tables in front of the real ones. */
async function inUse(client: PgClient, schemas: string[]): Promise<string | undefined> {
  if (schemas.length < 2) return schemas[0];
  for (const schema of schemas) {
    const { rowCount } = await client.query(
      `SELECT FROM ${pg.escapeIdentifier(schema)}.events LIMIT 1`,
    );
    if (rowCount) return schema;
  }
  return schemas[0];
}

/** A URL that has lost its `schema` must not start an empty install beside the real one. */
function onlyOwned(installs: Install[]): string | undefined {
  const owned = installs.filter(({ isOwned }) => isOwned).map(({ schema }) => schema);
  if (owned.length < 2) return owned[0];
  throw new StartupError(
    `This role has the server's tables in several schemas: ${owned.join(', ')}. Add schema=NAME to DATABASE_URL to choose one.`,
  );
}

/** It lasts for one transaction. Behind a pooler, the next may run on another connection. */
export function setSearchPath(schema: string): string {
  return `SET LOCAL search_path TO ${pg.escapeIdentifier(schema)}`;
}
