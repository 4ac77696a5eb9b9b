import { Socket } from 'node:net';
import pg from 'pg';

export const CONNECT_TIMEOUT_MS = 10_000;

const READ_ONLY = '25006';

const openSockets = new Set<Socket>();

function trackedSocket(): Socket {
  const socket = new Socket();
  openSockets.add(socket);
  return socket.once('close', () => openSockets.delete(socket));
}

/** Without a timeout, a connection attempt during an outage would hold its slot in a pool forever. */
const CONNECTION_SETTINGS = {
  connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
  stream: trackedSocket,
};

/**
 * pg reports a lost connection twice: it fails the client's queries, and it emits an 'error' event,
 * which ends the process if nothing listens for it. The failed query is enough.
 */
export class PgClient extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    // A pool makes the password non-enumerable, so the spread does not copy it.
    super({ ...CONNECTION_SETTINGS, ...config, password: config?.password });
    this.on('error', () => undefined);
    // A connection that began read-only stays so, even after the database has recovered.
    this.connection.on('errorMessage', ({ code }: pg.DatabaseError) => {
      if (code === READ_ONLY) setImmediate(() => this.destroy());
    });
  }

  /** For a query that always returns a row. */
  async one<Row extends object>(text: string, values?: unknown[]): Promise<Row> {
    const [row] = (await this.query<Row>(text, values)).rows;
    if (row === undefined) throw new Error('A query that must return a row returned none');
    return row;
  }

  /** Whether the search path leads to a table of this name. */
  async hasTable(name: string): Promise<boolean> {
    const sql = 'SELECT to_regclass($1) IS NOT NULL AS found';
    return (await this.one<{ found: boolean }>(sql, [name])).found;
  }

  /** A pooler greets its clients with a made-up process id, since it has no one backend to name. */
  async isBehindPooler(): Promise<boolean> {
    const { pid } = await this.one<{ pid: number }>('SELECT pg_backend_pid() AS pid');
    return !('processID' in this && this.processID === pid);
  }

  ping(): Promise<unknown> {
    return this.query('SELECT');
  }

  /** Unlike `end`, this does not wait for the server to answer. */
  destroy(): void {
    this.connection.stream.destroy();
  }
}

/**
 * A database that has frozen or dropped off the network closes nothing, and its queries would wait
 * for many minutes. This fails them all now, and the pools then open new connections.
 */
export function destroyConnections(): void {
  for (const socket of openSockets) socket.destroy();
}
