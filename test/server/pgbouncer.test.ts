import { describe, expect, test } from 'vitest';
import { migrate } from '../../apps/ingest/src/infrastructure/database/migrate.ts';
import { privateCertificates } from '../rig/certificates.ts';
import { expectToWork, schemasWith, SOON, withParams } from '../rig/managed-database.ts';
import { hasPgBouncer, startPgBouncer } from '../rig/pgbouncer.ts';
import { createDatabase, query } from '../rig/postgres.ts';
import { H1, newClient, serverForTest } from '../rig/server-api.ts';

const SEARCH_PATH = '?options=-c%20search_path%3Dtools';

describe.skipIf(!hasPgBouncer())('behind PgBouncer', () => {
  test.each([
    ['session', ''],
    ['session', '?schema=tools'],
    ['transaction', ''],
    ['transaction', '?schema=tools'],
  ])('the server works with %s pooling%s', async (pool_mode, rest) => {
    const url = await createDatabase();
    const DATABASE_URL = withParams(await startPgBouncer(url, { pool_mode }), rest);
    const server = await serverForTest({ DATABASE_URL });
    await expectToWork(server);
    expect(await schemasWith(url)).toEqual([rest ? 'tools' : 'public']);
    expect(await server.stop()).toBe(0);
  });

  test('processes that share three connections count once, keep their schedule and leave nothing on them', async () => {
    const url = await createDatabase();
    const pooled = await startPgBouncer(url, { pool_mode: 'transaction', default_pool_size: 3 });
    const env = {
      DATABASE_URL: withParams(pooled, 'schema=tools'),
      RETUNE_SCHEDULE: '*/2 * * * * *',
    };
    const servers = await Promise.all(
      ['api', 'all'].map((ROLE) => serverForTest({ ...env, ROLE })),
    );
    const reports = Array.from({ length: 50 }, () => newClient()(10, 6));
    await Promise.all(reports.flatMap((report) => servers.map((server) => server.send(report))));
    expect(await servers[0].rule(H1)).toMatchObject({ fires: 500, overrides: 300 });
    await expect.poll(async () => (await servers[0].params()).version, SOON).toBeGreaterThan(1);
    expect(await Promise.all(servers.map((server) => server.stop()))).toEqual([0, 0]);

    for (let connection = 0; connection < 3; connection++) {
      const left = await query(
        pooled,
        `SELECT pg_listening_channels() UNION SELECT name FROM pg_prepared_statements
         UNION SELECT name FROM pg_settings WHERE source = 'session' AND name = 'search_path'
         UNION SELECT locktype FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()`,
      );
      expect(left).toEqual([]);
    }
  });

  test('a search_path in options that it drops is still honoured', async () => {
    const url = await createDatabase();
    await migrate(
      withParams(await startPgBouncer(url, { ignore_startup_parameters: 'options' }), SEARCH_PATH),
    );
    expect(await schemasWith(url)).toEqual(['tools']);
  });

  test.each([
    ['transaction', SEARCH_PATH, /unsupported startup parameter.*Remove it from DATABASE_URL/],
    ['statement', '', /pool_mode to transaction or session/],
  ])('what cannot work with %s pooling%s is named', async (pool_mode, rest, message) => {
    const pooled = await startPgBouncer(await createDatabase(), { pool_mode });
    await expect(migrate(withParams(pooled, rest))).rejects.toThrow(message);
  });

  test('with a private CA, each refusal leads to the URL that works', async () => {
    const { ca, cert, key } = privateCertificates();
    const pooled = await startPgBouncer(await createDatabase(), {
      client_tls_sslmode: 'require',
      client_tls_cert_file: cert,
      client_tls_key_file: key,
    });
    const url = pooled.replace('127.0.0.1', 'localhost');
    const trusting = (path) => `?sslmode=verify-full&sslrootcert=${path}`;
    await expect(migrate(url)).rejects.toThrow('add sslmode=verify-full');
    await expect(migrate(withParams(url, 'sslmode=verify-full'))).rejects.toThrow(
      /a CA that Node does not trust. Add sslrootcert=/,
    );
    await expect(migrate(withParams(url, trusting(`${ca}.gone`)))).rejects.toThrow(
      /^Cannot prepare.*\.gone/,
    );
    await expectToWork(await serverForTest({ DATABASE_URL: withParams(url, trusting(ca)) }));
  });
});
