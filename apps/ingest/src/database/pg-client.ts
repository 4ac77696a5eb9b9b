import { Socket } from 'node:net';
import pg from 'pg';

export const CONNECT_TIMEOUT_MS = 10_000;

const open = new Set<Socket>();

function trackedSocket(): Socket {
  const socket = new Socket();
  open.add(socket);
  return socket.once('close', () => open.delete(socket));
}

/** With no time limit, a connection begun during an outage would hold its place in a pool for good. */
export const CONNECTION_SETTINGS = {
  connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
  stream: trackedSocket,
};

/**
 * pg reports a lost connection twice: it fails the client's queries, and it emits an 'error' event,
 * which ends the process if the client's borrower is not listening. The failed query is enough.
 */
export class PgClient extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    // A pool hides the password from a spread.
    super({ ...CONNECTION_SETTINGS, ...config, password: config?.password });
    this.on('error', () => undefined);
  }

  /** Unlike `end`, this waits for no word from the other side. */
  sever(): void {
    this.connection.stream.destroy();
  }
}

/**
 * A database that has frozen or dropped off the network closes nothing, and its queries would wait
 * for many minutes. This fails them all now, and the pools then open new connections.
 */
export function severConnections(): void {
  for (const socket of open) socket.destroy();
}
