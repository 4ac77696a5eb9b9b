import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../apps/ingest/src/infrastructure/embedded-postgres/postmaster.ts';
import { crashEmbeddedPostgres } from '../rig/postgres.ts';
import { startServer } from '../rig/server.ts';
import { H1, PLAIN_REPORT, serverForTest, withApi } from '../rig/server-api.ts';

test('the embedded server keeps its data and token through kill -9, stops in order, and restarts its Postgres', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'claude turbo private '));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const env = { DATA_DIR: join(folder, 'data'), ADMIN_TOKEN: '', SHUTDOWN_DELAY_SECONDS: '1' };
  const pidFile = join(env.DATA_DIR, 'postgres', 'postmaster.pid');

  const first = await serverForTest(env);
  expect(first.output()).toContain(`claude-turbo install --telemetry-url ${first.url}\n`);
  const adminToken = /shown only this once\): (\w+)/.exec(first.output())[1];
  await first.send(PLAIN_REPORT);
  await first.stop('SIGKILL');

  const second = withApi({ ...(await serverForTest(env)), adminToken });
  expect(second.output()).not.toContain('Admin token');
  await second.send(PLAIN_REPORT);
  expect(await second.rule(H1)).toMatchObject({ fires: 80, overrides: 3 });
  expect(statSync(folder).mode & 0o777).toBe(0o700);

  const headers = { 'content-type': 'application/json', expect: '100-continue' };
  const unfinished = request(`${second.url}/v1/telemetry`, { method: 'POST', headers });
  await once(unfinished, 'continue');
  const stopped = second.stop('SIGINT');
  const statusOf = (path) =>
    fetch(second.url + path).then(
      ({ status }) => status,
      () => 'closed',
    );
  await expect.poll(() => statusOf('/readyz')).toBe(503);
  expect(await statusOf('/v1/params')).toBe(200);
  await expect.poll(() => statusOf('/healthz'), { timeout: 10_000 }).toBe('closed');
  unfinished.end(JSON.stringify({ ...PLAIN_REPORT, epoch: 1 }));
  const [response] = await once(unfinished, 'response');
  expect(response.resume().statusCode).toBe(200);
  expect(await stopped).toBe(0);
  expect(existsSync(pidFile)).toBe(false);

  const third = withApi({ ...(await serverForTest(env)), adminToken });
  expect(await third.rule(H1)).toMatchObject({ fires: 160 });
  await crashEmbeddedPostgres(env.DATA_DIR);
  await expect.poll(third.output, { timeout: 30_000 }).toContain('The embedded Postgres stopped');
  await expect.poll(() => third.rule(H1), { timeout: 30_000 }).toMatchObject({ fires: 160 });
  await expect.poll(third.retune, { timeout: 30_000 }).toHaveProperty('round');
  expect(await third.stop()).toBe(0);
});

test('a database that cannot be reached is named, and its password is not', async () => {
  const DATABASE_URL = `postgresql://me:sesame@127.0.0.1:${await freePort()}/turbo`;
  const { message } = await startServer({ DATABASE_URL }).catch((error) => error);
  expect(message).toMatch(/exited with 1:\nCannot prepare the database: .*Check DATABASE_URL/);
  expect(message).not.toContain('sesame');
});
