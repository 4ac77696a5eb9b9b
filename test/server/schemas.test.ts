import { describe, expect, test } from 'vitest';
import { migrate } from '../../apps/ingest/src/infrastructure/database/migrate.ts';
import {
  databaseWithRole,
  expectToWork,
  schemasWith,
  withParams,
} from '../rig/managed-database.ts';
import { createDatabase, query } from '../rig/postgres.ts';
import { H1, newClient, serverForTest } from '../rig/server-api.ts';

const options = (setting) => `?options=${encodeURIComponent(`-c ${setting}`)}`;

describe('a new database', () => {
  test('retunes with options in its URL, which still apply', async () => {
    const url = await createDatabase();
    const DATABASE_URL = withParams(url, options('lock_timeout=54321'));
    const server = await serverForTest({ DATABASE_URL });
    await query(
      url,
      `ALTER TABLE events ADD seen text DEFAULT 'before';
       ALTER TABLE events ALTER seen SET DEFAULT current_setting('lock_timeout')`,
    );
    await expectToWork(server);
    const seen = `SELECT seen FROM events WHERE type = 'round_completed'`;
    expect(await query(url, seen)).toEqual([{ seen: '54321ms' }]);
    expect([await schemasWith(url), await schemasWith(url, 'job')]).toEqual([
      ['public'],
      ['bullmq'],
    ]);
  });

  test("uses a role's own schema, and needs no grant outside it", async () => {
    const { owner, role, username, url } = await databaseWithRole();
    await query(owner, `CREATE SCHEMA AUTHORIZATION ${role}`);
    await expectToWork(await serverForTest({ DATABASE_URL: url }));
    expect(await schemasWith(owner)).toEqual([username]);
    expect(await schemasWith(owner, 'job')).toEqual([username]);
  });

  test("follows a role's search_path", async () => {
    const { owner, role, url } = await databaseWithRole();
    await query(
      owner,
      `CREATE SCHEMA tools AUTHORIZATION ${role}; ALTER ROLE ${role} SET search_path = tools, public`,
    );
    await expectToWork(await serverForTest({ DATABASE_URL: url }));
    expect(await schemasWith(owner)).toEqual(['tools']);
  });

  test.each([
    ['?schema=My%20Tools', 'My Tools'],
    [options('search_path=Tools'), 'tools'],
  ])("creates the schema of %s, and leaves another program's tables alone", async (rest, name) => {
    const url = await createDatabase();
    await query(url, 'CREATE TABLE events (theirs int); CREATE TABLE _prisma_migrations (id int)');
    await expectToWork(await serverForTest({ DATABASE_URL: withParams(url, rest) }));
    expect((await schemasWith(url)).sort()).toEqual([name, 'public'].sort());
    expect(await query(url, 'SELECT FROM public.events')).toEqual([]);
  });

  test("says how to avoid another program's table", async () => {
    const url = await createDatabase();
    await query(url, 'CREATE TABLE events (theirs int)');
    await expect(migrate(url)).rejects.toThrow(/"events" already exists.*Add schema=NAME/);
  });

  test('holds two installs in two schemas, and will not guess between them', async () => {
    const url = await createDatabase();
    const first = await serverForTest({ DATABASE_URL: withParams(url, 'schema=a') });
    const second = await serverForTest({ DATABASE_URL: withParams(url, 'schema=b') });
    await expectToWork(first);
    await expectToWork(second);
    await expect(migrate(url)).rejects.toThrow('several schemas: a, b. Add schema=NAME');
  });
});

describe('existing tables', () => {
  async function installWithCounts(DATABASE_URL) {
    const server = await serverForTest({ DATABASE_URL });
    await server.send(newClient()(7, 0));
    await server.stop();
  }

  async function expectCounts(DATABASE_URL) {
    const server = await serverForTest({ DATABASE_URL });
    await server.send(newClient()(2, 0));
    expect(await server.rule(H1)).toMatchObject({ fires: 9 });
    expect(await server.retune()).toMatchObject({ round: 1 });
    return server;
  }

  test('stay in public, where a release that ignored ?schema= put them', async () => {
    const url = await createDatabase();
    await installWithCounts(url);
    const server = await expectCounts(withParams(url, 'schema=tools'));
    expect(server.output()).toContain(String.raw`existing tables in the schema \"public\"`);
    expect(await schemasWith(url)).toEqual(['public']);
  });

  test('win over empty ones that come first on the search path', async () => {
    const url = await createDatabase();
    await migrate(withParams(url, 'schema=tools'));
    await installWithCounts(withParams(url, 'schema=public'));
    await expectCounts(withParams(url, options('search_path=tools,public')));
    expect(await query(url, 'SELECT FROM tools.events')).toEqual([]);
  });

  test('are found when the URL has lost its schema', async () => {
    const url = await createDatabase();
    await installWithCounts(withParams(url, 'schema=tools'));
    await expectCounts(url);
    expect(await schemasWith(url)).toEqual(['tools']);
  });

  test("that are another role's do not take the place of a role's own", async () => {
    const { owner, role, username, url } = await databaseWithRole();
    await migrate(owner);
    await query(owner, `CREATE SCHEMA AUTHORIZATION ${role}`);
    await migrate(url);
    expect(await schemasWith(owner)).toEqual(['public', username]);
  });
});
