import { messageOf, StartupError } from '../config/startup-error.ts';
import { PgClient } from './pg-client.ts';
import { codeOf, isUnknownAuthority } from './tls-errors.ts';

/** Runs a step of the start on a connection of its own. A failure names its cause and its fix. */
export async function prepare<Result>(
  connectionString: string,
  step: (client: PgClient) => Promise<Result>,
): Promise<Result> {
  let client: PgClient | undefined;
  try {
    // This reads the certificates that the URL names, so it can fail too.
    client = new PgClient({ connectionString });
    await client.connect();
    return await step(client);
  } catch (error) {
    const reason =
      error instanceof StartupError ? error.message : `${messageOf(error)}. ${fixFor(error)}`;
    throw new StartupError(`Cannot prepare the database: ${reason}`);
  } finally {
    await client?.end();
  }
}

function fixFor(error: unknown): string {
  const message = messageOf(error);
  if (isUnknownAuthority(error)) {
    return "Postgres's certificate comes from a CA that Node does not trust. Add sslrootcert=/path/to/ca.pem to DATABASE_URL.";
  }
  if (codeOf(error) === 'ERR_TLS_CERT_ALTNAME_INVALID') {
    return "In DATABASE_URL, use a host name that is on Postgres's certificate.";
  }
  if (/no encryption|SSL off|SSL required/.test(message)) {
    return 'If Postgres requires TLS, add sslmode=verify-full to DATABASE_URL.';
  }
  if (message.includes('unsupported startup parameter')) {
    return 'PgBouncer does not pass it on. Remove it from DATABASE_URL, and use schema=NAME there or ALTER ROLE ... SET instead.';
  }
  if (message.includes('statement pooling')) {
    return "Set PgBouncer's pool_mode to transaction or session.";
  }
  if (message.startsWith('must be owner')) {
    return 'An upgrade changes the tables. Start the server once as the role that owns them.';
  }
  if (message.startsWith('permission denied for table')) {
    return 'Have its owner run GRANT SELECT, INSERT, UPDATE, DELETE on it for the role in DATABASE_URL.';
  }
  if (message.endsWith('already exists')) {
    return 'Another program may be using this schema. Add schema=NAME to DATABASE_URL for a new one.';
  }
  if (message.startsWith('permission denied for database')) {
    return 'Have its owner run GRANT CONNECT ON DATABASE for the role in DATABASE_URL.';
  }
  return 'Check DATABASE_URL.';
}
