import { inspect } from 'node:util';
import pg from 'pg';

/** The SQLSTATE classes for bad data, a broken constraint, and a value past one of Postgres's limits. */
const REFUSED_DATA = /^(22|23|54)/;

const CONNECTION_ERRORS = new RegExp(
  [
    // Postgres: connection errors, too many connections, and shutting down or starting up.
    "'(08[0P]0\\d|53300|57P0[123])'",
    // Postgres: read-only, as during a failover.
    "'25006'",
    // PgBouncer: it has no connection to give.
    'query_wait_timeout|server conn crashed',
    // Prisma: unreachable, timed out or closed, or no connection or transaction available.
    "'P(100[128]|1017|2024|2028|2037)'",
    'DatabaseNotReachable|ConnectionClosed|SocketTimeout',
    // pg gives these no code.
    'Connection terminated|is not queryable|timeout exceeded when trying to connect',
    'E(CONNREFUSED|CONNRESET|PIPE|TIMEDOUT|HOSTUNREACH|NETUNREACH|NOTFOUND|AI_AGAIN)',
  ].join('|'),
);

/**
 * Whether trying again later may help. Prisma wraps the driver's error in several ways, depending
 * on the step that failed, so the whole object is searched.
 */
export function isConnectionError(error: unknown): boolean {
  return CONNECTION_ERRORS.test(inspect(error, { depth: 4 }));
}

/** Recognises only errors that come straight from the driver. */
export function isRefusedData(error: unknown): boolean {
  return error instanceof pg.DatabaseError && REFUSED_DATA.test(error.code ?? '');
}
