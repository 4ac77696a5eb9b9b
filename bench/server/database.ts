import { createDatabase } from '../../test/rig/postgres.ts';
import { startServer } from '../../test/rig/server.ts';

/** The URL of a new database, with the tables and the params that a server's first start leaves. */
export async function preparedDatabase(postgresUrl: string): Promise<string> {
  const DATABASE_URL = await createDatabase(postgresUrl);
  const server = await startServer({ DATABASE_URL });
  await server.stop();
  return DATABASE_URL;
}
