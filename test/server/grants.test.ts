import { expect, test } from 'vitest';
import { migrate } from '../../apps/ingest/src/infrastructure/database/migrate.ts';
import { queueOptions } from '../../apps/ingest/src/infrastructure/jobs/queue-options.ts';
import { databaseWithRole, expectToWork, refusalOf, withParams } from '../rig/managed-database.ts';
import { createDatabase, query } from '../rig/postgres.ts';
import { serverForTest } from '../rig/server-api.ts';

async function prepareAll(DATABASE_URL) {
  await migrate(DATABASE_URL);
  await queueOptions({ DATABASE_URL });
}

/** Does as each refusal says, until there is none. Returns what the role was not allowed to do. */
async function followAdvice(url, owner) {
  const causes = [];
  while (causes.length < 6) {
    const refusal = await prepareAll(url).catch((error) => error.message);
    if (!refusal) break;
    const [, cause, fix] = /may not (.*)\. Have the database's owner run: (.*)/.exec(refusal) ?? [];
    expect(fix, refusal).toBeDefined();
    causes.push(cause);
    await query(owner, fix);
  }
  return causes;
}

test.each([
  ['', ['create tables in the schema "public"', 'create the schema "bullmq"']],
  ['?schema=tools', ['create the schema "tools"']],
])('on a new database%s, each missing grant comes with SQL that mends it', async (rest, causes) => {
  const { owner, url } = await databaseWithRole();
  expect(await followAdvice(withParams(url, rest), owner)).toEqual(causes);
  await expectToWork(await serverForTest({ DATABASE_URL: withParams(url, rest) }));
});

test('a role that owns nothing is told what it lacks, and needs no more than that', async () => {
  const { owner, url } = await databaseWithRole();
  await prepareAll(owner);
  expect(await followAdvice(url, owner)).toEqual([
    'read and write all of its tables in "public"',
    'use the schema "bullmq"',
    'read and write all of its tables in "bullmq"',
  ]);
  await expectToWork(await serverForTest({ DATABASE_URL: url }));
});

test('a missing grant that only a rebuild needs is a warning', async () => {
  const { owner, name, role, url } = await databaseWithRole();
  await query(
    owner,
    `CREATE SCHEMA AUTHORIZATION ${role}; REVOKE TEMPORARY ON DATABASE ${name} FROM PUBLIC`,
  );
  const server = await serverForTest({ DATABASE_URL: url });
  expect(server.output()).toMatch(/as a rebuild does.*GRANT TEMPORARY ON DATABASE/);
});

test('a role that may not connect is told so', async () => {
  const { owner, name, url } = await databaseWithRole();
  await query(owner, `REVOKE CONNECT ON DATABASE ${name} FROM PUBLIC`);
  await expect(migrate(url)).rejects.toThrow('GRANT CONNECT ON DATABASE');
});

test('the server does not start on a read-only database', async () => {
  const url = await createDatabase();
  await prepareAll(url);
  const DATABASE_URL = withParams(url, 'options=-c%20default_transaction_read_only%3Don');
  expect(await refusalOf({ DATABASE_URL })).toMatch(
    /exited with 1:\n.*is read-only. Point DATABASE_URL at the primary/,
  );
});
