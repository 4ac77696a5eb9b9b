import { expect, test } from 'vitest';
import { roundsStatus } from '../../apps/ingest/src/features/rounds/rounds.schemas.ts';
import { createDatabase, query } from '../rig/postgres.ts';
import { bearer, newClient, serverForTest } from '../rig/server-api.ts';

test('an API process knows the last and next round, and whether a worker is alive', async () => {
  const env = { DATABASE_URL: await createDatabase() };
  const database = new URL(env.DATABASE_URL).pathname.slice(1);
  await query(env.DATABASE_URL, `ALTER DATABASE ${database} SET timezone = 'Asia/Kolkata'`);
  const api = await serverForTest({ ...env, ROLE: 'api' });
  const status = async () => roundsStatus.parse(await api.admin('GET', 'rounds'));
  expect(await status()).toEqual({
    last: null,
    schedule: 'off',
    next_at: null,
    worker: { alive: false, seen_at: null },
    overdue_since: null,
  });

  const schedule = '0 0 29 2 *';
  const worker = await serverForTest({ ...env, ROLE: 'worker', RETUNE_SCHEDULE: schedule });
  const headers = bearer(worker.adminToken);
  expect((await fetch(`${worker.url}/v1/admin/rounds`, { headers })).status).toBe(404);
  await api.retune();
  await api.send(newClient()(40, 30));
  await api.retune();
  const { events } = await api.admin('GET', 'events?type=round_completed');
  expect(await status()).toMatchObject({
    last: { round: 2, at: events[1].at, version: 2, changes: 1, frozen: false },
    schedule,
    next_at: expect.stringMatching(/-02-29T00:00:00.000Z$/),
    worker: { alive: true },
    overdue_since: null,
  });

  await worker.stop('SIGKILL');
  await query(env.DATABASE_URL, `UPDATE worker_heartbeat SET seen_at = seen_at - interval '61 s'`);
  expect((await status()).worker).toEqual({ alive: false, seen_at: expect.any(String) });
});
