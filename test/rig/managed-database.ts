import { randomBytes } from 'node:crypto';
import { expect } from 'vitest';
import { createDatabase, query } from './postgres.ts';
import { startServer } from './server.ts';
import { H1, newClient } from './server-api.ts';

export const SOON = { timeout: 30_000 };

/** A new database, and a role that has been granted nothing in it. Its name needs quotes. */
export async function databaseWithRole() {
  const owner = await createDatabase();
  const [username, password] = [`turbo-${randomBytes(6).toString('hex')}`, 'sesame'];
  await query(owner, `CREATE ROLE "${username}" LOGIN PASSWORD '${password}'`);
  return {
    owner,
    name: new URL(owner).pathname.slice(1),
    username,
    role: `"${username}"`,
    url: Object.assign(new URL(owner), { username, password }).href,
  };
}

/** The URL with more parameters, such as `schema=tools`. It may have some already. */
export function withParams(url, params) {
  const changed = new URL(url);
  for (const [name, value] of new URLSearchParams(params)) changed.searchParams.set(name, value);
  return changed.href;
}

/** The schemas that hold a table of this name. */
export async function schemasWith(url, table = 'events') {
  const sql = `SELECT schemaname FROM pg_tables WHERE tablename = '${table}' ORDER BY 1`;
  return (await query(url, sql)).map((row) => row.schemaname);
}

/** What a server prints as it refuses to start. */
export function refusalOf(env) {
  return startServer(env).then(
    (server) => server.stop().then(() => 'It started.'),
    (error) => error.message,
  );
}

export const readiness = async (server) => (await fetch(`${server.url}/readyz`)).status;

/** Takes a new install through each way in which the server uses its database. */
export async function expectToWork(server) {
  const report = newClient()(40, 30);
  await Promise.all([report, newClient()(0, 0), newClient()(0, 0)].map(server.send));
  expect(await server.retune()).toMatchObject({ round: 1, version: 2 });
  await server.admin('POST', 'rebuild', {});
  expect(await server.rule(H1)).toMatchObject({ fires: 40, overrides: 30 });
  await server.admin('DELETE', `clients/${report.client_id}`, {});
  expect(await server.params()).toMatchObject({ version: 2 });
  expect(await readiness(server)).toBe(200);
  expect(server.output()).not.toContain('"level":"error"');
}
