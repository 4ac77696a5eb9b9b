import { inspect } from 'node:util';

const SIGNS = new RegExp(
  [
    // Postgres: connection faults, too many connections, and shutting down or starting up.
    "'(08[0P]0\\d|53300|57P0[123])'",
    // Prisma: unreachable, timed out or closed, and no connection or transaction to be had.
    "'P(100[128]|1017|2024|2028|2037)'",
    'DatabaseNotReachable|ConnectionClosed|SocketTimeout',
    // pg gives these no code.
    'Connection terminated|is not queryable|timeout exceeded when trying to connect',
    'E(CONNREFUSED|CONNRESET|PIPE|TIMEDOUT|HOSTUNREACH|NETUNREACH|NOTFOUND|AI_AGAIN)',
  ].join('|'),
);

/**
 * Whether trying again later may help. Prisma wraps the driver's error in several ways, depending
 * on the step that failed, so the whole of it is searched.
 */
export function isConnectionFault(error: unknown): boolean {
  return SIGNS.test(inspect(error, { depth: 4 }));
}
