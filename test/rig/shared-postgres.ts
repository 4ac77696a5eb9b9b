import { hasContainerEngine } from './container-engine.ts';
import { query, startPostgres } from './postgres.ts';

/** One Postgres for the whole run. A test that crashes one starts its own. */
export default async function setup() {
  // Looking for an engine is slow, so the workers are told when there is none.
  if (!(await hasContainerEngine())) process.env.LOCAL_SERVERS = '1';
  const postgres = await startPostgres();
  await query(postgres.url, 'ALTER SYSTEM SET fsync = off');
  await query(postgres.url, 'SELECT pg_reload_conf()');
  process.env.SHARED_POSTGRES = postgres.url;
  return postgres.stop;
}
