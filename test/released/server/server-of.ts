import { onTestFinished } from 'vitest';
import { createDatabase } from '../../rig/postgres.ts';
import { withApi } from '../../rig/server-api.ts';
import { startServer } from '../../rig/server.ts';

/** The server of one build, until the test ends. It gets a new database unless `env` names one. */
export async function serverOf(build, env = {}) {
  const DATABASE_URL = env.DATABASE_URL ?? (await createDatabase());
  const server = await startServer({ ...env, DATABASE_URL }, build.serverMain);
  onTestFinished(async () => void (await server.stop()));
  return withApi(server);
}
