import { once } from 'node:events';
import { request } from 'node:http';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { LOCK } from '../../apps/ingest/src/infrastructure/database/lock-keys.ts';
import { createDatabase } from '../rig/postgres.ts';
import { H1, newClient, serverForTest } from '../rig/server-api.ts';

const MORE_THAN_FIT = 2050;

/** With `node:http`, since this many calls of `fetch` take seconds. */
async function post(url, report) {
  const headers = { 'content-type': 'application/json' };
  const sent = request(`${url}/v1/telemetry`, { method: 'POST', headers, agent: false });
  const [response] = await once(sent.end(JSON.stringify(report)), 'response');
  response.resume();
  return { report, status: response.statusCode, wait: Number(response.headers['retry-after']) };
}

test('a full queue answers 503 at once, and stores just the reports that it acknowledges', async () => {
  const DATABASE_URL = await createDatabase();
  const server = await serverForTest({ DATABASE_URL, ROLE: 'api' });
  const blocker = new pg.Client(DATABASE_URL);
  await blocker.connect();
  onTestFinished(() => blocker.end());
  await blocker.query(`SELECT pg_advisory_lock(${LOCK.log}, 0)`);

  const sending = Array.from({ length: MORE_THAN_FIT }, () => post(server.url, newClient()(1, 0)));
  const refused = await Promise.race(sending);
  expect(refused.status).toBe(503);
  expect(refused.wait).toBeGreaterThan(0);

  await blocker.query('SELECT pg_advisory_unlock_all()');
  const accepted = (await Promise.all(sending)).filter(({ status }) => status === 200);
  expect(accepted.length).toBeGreaterThan(2000);
  expect(await server.rule(H1)).toMatchObject({ fires: accepted.length });
  await server.send(refused.report);
  expect(await server.rule(H1)).toMatchObject({ fires: accepted.length + 1 });
});
