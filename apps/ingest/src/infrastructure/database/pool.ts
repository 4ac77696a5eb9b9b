import pg from 'pg';
import { CONNECT_TIMEOUT_MS, PgClient } from './pg-client.ts';
import { setSearchPath } from './placement.ts';

type Statement = string | pg.QueryConfig;
/** The one form of pg's `query` that Prisma, BullMQ and our stores use. */
type Query = (statement: Statement, values?: unknown[]) => Promise<pg.QueryResult>;

/**
 * Given a schema, the pool's statements find their tables there. A startup parameter would be
 * simpler, but PgBouncer refuses it, and the same parameter in the URL would replace it.
 */
export function openPool(connectionString: string, schema?: string, max?: number): pg.Pool {
  const pool = new pg.Pool({
    connectionString,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    Client: PgClient,
    pipeline: true,
    max,
  });
  // This event reports a lost idle connection, which the pool has already dropped.
  pool.on('error', () => undefined);
  if (schema === undefined) return pool;

  pool.on('connect', (client) => followEachBegin(client, setSearchPath(schema)));
  const query: Query = (statement, values) => inOwnTransaction(pool, statement, values);
  return Object.assign(pool, { query });
}

function followEachBegin(client: pg.PoolClient, setting: string): void {
  const send: Query = client.query.bind(client);
  const query: Query = (statement, values) => {
    const result = send(statement, values);
    const text = typeof statement === 'string' ? statement : statement.text;
    // If the setting fails, so does the rest of the transaction.
    if (text.startsWith('BEGIN')) send(setting).catch(() => undefined);
    return result;
  };
  Object.assign(client, { query });
}

/** All of it is sent at once. If the statement fails, Postgres treats the COMMIT as a rollback. */
async function inOwnTransaction(pool: pg.Pool, statement: Statement, values?: unknown[]) {
  const client = await pool.connect();
  const steps = [
    client.query('BEGIN'),
    client.query(statement, values),
    client.query('COMMIT'),
  ] as const;
  const [, , commit] = await Promise.allSettled(steps);
  client.release(commit.status === 'rejected');
  return (await Promise.all(steps))[1];
}
