import pg from 'pg';

/**
 * pg reports a lost connection twice: it fails the client's queries, and it emits an 'error' event,
 * which ends the process if the client's borrower is not listening. The failed query is enough.
 */
export class PgClient extends pg.Client {
  constructor(config?: string | pg.ClientConfig) {
    super(config);
    this.on('error', () => undefined);
  }
}
