import pg from 'pg';

export const CONNECT_TIMEOUT_MS = 10_000;

const open = new Set<PgClient>();

/**
 * pg reports a lost connection twice: it fails the client's queries, and it emits an 'error' event,
 * which ends the process if the client's borrower is not listening. The failed query is enough.
 */
export class PgClient extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    // With no limit, a connection begun during an outage would hold its place in a pool for good.
    // A pool hides the password from a spread.
    super({ connectionTimeoutMillis: CONNECT_TIMEOUT_MS, ...config, password: config?.password });
    open.add(this);
    this.on('error', () => undefined);
    this.once('end', () => open.delete(this));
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
  for (const client of open) client.sever();
}
