import { defaultHeuristics, RULE_IDS } from '@claude-turbo/model-params';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createDatabase, query } from '../rig/postgres.ts';
import {
  bearer,
  H1,
  H4,
  newClient,
  newServer,
  PLAIN_REPORT,
  serverForTest,
} from '../rig/server-api.ts';

let database;
let server;

beforeAll(async () => {
  database = await createDatabase();
  server = await newServer({ DATABASE_URL: database });
});
afterAll(() => server?.stop());

const allEvents = () => query(database, 'SELECT * FROM events ORDER BY id');

/** How much H1's totals grow while `send` runs. */
async function growthFrom(send) {
  const before = await server.rule(H1);
  await send();
  const after = await server.rule(H1);
  return [after.fires - before.fires, after.overrides - before.overrides];
}

describe('a report is counted once', () => {
  test('when it is sent twice', async () => {
    expect(await growthFrom(() => server.send(PLAIN_REPORT))).toEqual([80, 3]);
    expect(await server.rule(H4)).toMatchObject({ fires: 40, overrides: 0, fp_rate: 0 });
    const stored = await allEvents();
    expect(await growthFrom(() => server.send(PLAIN_REPORT))).toEqual([0, 0]);
    expect(await allEvents()).toEqual(stored);
  });

  test.each([
    [
      'when it grows',
      [
        [10, 1, 7],
        [25, 4, 7],
      ],
      [25, 4],
    ],
    [
      'when it comes late',
      [
        [25, 4, 7],
        [10, 1, 7],
        [25, 4, 7],
        [26, 4, 7],
      ],
      [26, 4],
    ],
    [
      'after a reset',
      [
        [25, 4, 7],
        [3, 1, 2],
        [3, 1, 2],
      ],
      [28, 5],
    ],
    [
      'when it comes late from before a reset',
      [
        [10, 1, 7],
        [3, 1, 2],
        [25, 4, 7],
        [10, 1, 7],
        [5, 1, 2],
      ],
      [30, 5],
    ],
    [
      'with no epoch, apart from epoch 0',
      [
        [10, 1],
        [4, 0, 0],
        [6, 0],
        [10, 1],
      ],
      [14, 1],
    ],
  ])('%s', async (_name, reports, expected) => {
    const report = newClient();
    const growth = await growthFrom(async () => {
      for (const [fires, overrides, epoch] of reports)
        await server.send(report(fires, overrides, { epoch }));
    });
    expect(growth).toEqual(expected);
  });

  test('when copies race each other through two replicas', async () => {
    const replica = await serverForTest({ DATABASE_URL: database, ROLE: 'api' });
    const clients = [newClient(), newClient(), newClient()];
    const reports = clients.flatMap((report) => [50, 20, 50, 40, 50].map((n) => report(n, n / 10)));
    const race = () =>
      Promise.all(reports.flatMap((report) => [server.send(report), replica.send(report)]));
    expect(await growthFrom(race)).toEqual([150, 15]);
  });

  test('when its first delivery could not be committed', async () => {
    const report = newClient()(7, 2);
    const stored = await allEvents();
    await query(database, 'ALTER TABLE rule_counts ADD CONSTRAINT broken CHECK (false) NOT VALID');
    await expect(server.send(report)).rejects.toThrow('500');
    await query(database, 'ALTER TABLE rule_counts DROP CONSTRAINT broken');
    expect(await allEvents()).toEqual(stored);
    expect(await growthFrom(() => server.send(report))).toEqual([7, 2]);
  });
});

describe('a bad report is refused, and nothing is stored', () => {
  const fresh = (change) => JSON.stringify(newClient()(5, 1, change));
  const deep = `${'{"a":'.repeat(15_000)}1${'}'.repeat(15_000)}`;
  const level = { threshold: 1, fires: 6, overrides: 0 };

  test.each([
    [400, 'client_id: must be 32', fresh({ client_id: 'me' })],
    [400, 'platform: Invalid option', fresh({ platform: 'plan9' })],
    [400, 'days_active: Invalid input: expected number', fresh({ days_active: undefined })],
    [400, 'total_invocations: Too small', fresh({ total_invocations: -1 })],
    [400, 'total_tokens_saved: Too big', fresh({ total_tokens_saved: 1e13 })],
    [400, 'Unrecognized key: "cwd"', fresh({ cwd: '/home/me' })],
    [400, 'Unrecognized key: "constructor"', fresh({ constructor: 'text' })],
    [400, 'Unrecognized key: "__proto__"', fresh({ ['__proto__']: { a: 1 } })],
    [400, 'heuristic_totals: Unrecognized key: "H0"', fresh({ heuristic_totals: { H0: 1 } })],
    [
      400,
      `heuristic_overrides.${H1}: must not exceed`,
      fresh({ heuristic_overrides: { [H1]: 6 } }),
    ],
    [
      400,
      `heuristic_levels.${H1}: must not add up`,
      fresh({ heuristic_levels: { [H1]: [level] } }),
    ],
    [400, 'days_active: Invalid input', fresh({ days_active: 0 }).replace(':0,', ':1e999,')],
    [400, `heuristic_totals.${H1}: Too big`, fresh({ heuristic_totals: { [H1]: 2 ** 63 } })],
    [400, `heuristic_totals.${H1}: Too small`, fresh({ heuristic_totals: { [H1]: -1 } })],
    [400, 'total_invocations: Invalid input', fresh({ total_invocations: 0.5 })],
    [400, 'daily.0: Unrecognized key: "path"', fresh({ daily: [{ date: '2026-02-03', path: 1 }] })],
    [400, 'daily: Too big', fresh({ daily: Array(15).fill({ date: '2026-02-03' }) })],
    [400, 'daily: Invalid input: expected array', fresh({ daily: 'deep' }).replace('"deep"', deep)],
    [400, 'daily.0.date', fresh({ daily: [{ date: '2026-02-30' }] })],
    [400, 'not valid JSON', fresh({}).slice(0, -1)],
    [400, 'expected object, received undefined', ''],
    [400, 'expected object, received array', '['.repeat(60_000) + ']'.repeat(60_000)],
    [413, 'too large', fresh({}) + ' '.repeat(128 * 1024)],
    [415, 'must be application/json', fresh({}), 'text/plain'],
    [415, 'must be application/json', fresh({}), 'application/x-www-form-urlencoded'],
  ])('%i %s', async (status, cause, body, type = 'application/json') => {
    const stored = await allEvents();
    const headers = { 'content-type': type };
    const response = await fetch(`${server.url}/v1/telemetry`, { method: 'POST', headers, body });
    expect(String((await response.json()).message)).toContain(cause);
    expect(response.status).toBe(status);
    expect(await allEvents()).toEqual(stored);
  });
});

test('the first params are the defaults, and are not sent again to whoever has them', async () => {
  const response = await fetch(`${server.url}/v1/params`);
  expect(await response.json()).toMatchObject({ version: 1, heuristics: defaultHeuristics() });

  const etag = response.headers.get('etag');
  const statusFor = async (held) =>
    (await fetch(response.url, { headers: { 'if-none-match': held } })).status;
  expect(await statusFor(etag)).toBe(304);
  expect(await statusFor(`"other", W/${etag}`)).toBe(304);
  expect(await statusFor('"other"')).toBe(200);
});

test('the admin API lists every rule with its FP rate and params', async () => {
  await server.send(newClient('H2_large_read')(8, 2));
  expect(await server.rule('H2_large_read')).toMatchObject({
    id: 'H2_large_read',
    fires: 8,
    overrides: 2,
    fp_rate: 0.25,
    enabled: true,
    weight: 1,
    threshold: 300,
    evidence: { fires: 8, overrides: 2, clients: 1 },
  });
  const { heuristics } = await server.admin('GET', 'heuristics');
  expect(heuristics).toMatchObject(RULE_IDS.map((id) => ({ id, ...defaultHeuristics()[id] })));
});

test('each route takes its own token and no other', async () => {
  const tokens = { ADMIN_TOKEN: 'for-admins', INGEST_TOKEN: 'for-clients' };
  const guarded = await serverForTest(tokens);
  const routes = [
    ['POST', '/v1/telemetry', 'for-clients', JSON.stringify(PLAIN_REPORT)],
    ['GET', '/v1/params', 'for-clients'],
    ['GET', '/v1/admin/heuristics', 'for-admins'],
    ['POST', '/v1/admin/retune', 'for-admins'],
  ];
  for (const [method, path, right, body] of routes) {
    for (const token of [undefined, 'wrong', ...Object.values(tokens)]) {
      const headers = { 'content-type': 'application/json', ...(token && bearer(token)) };
      const { status } = await fetch(guarded.url + path, { method, headers, body });
      expect(status, `${path} with ${token}`).toBe(token === right ? 200 : 401);
    }
  }
  expect((await fetch(`${guarded.url}/healthz`)).status).toBe(200);
  expect(guarded.output()).toContain(`${guarded.url} --telemetry-token <INGEST_TOKEN>`);
  expect(guarded.output()).not.toMatch(/for-admins|for-clients/);
});

test("no table and no log line holds a caller's address", async () => {
  const greeted = server.output().length;
  const headers = { 'content-type': 'application/json', 'x-forwarded-for': '203.0.113.9' };
  for (const body of [JSON.stringify(newClient()(1, 0)), '{']) {
    await fetch(`${server.url}/v1/telemetry`, { method: 'POST', headers, body });
  }
  const [{ dump }] = await query(
    database,
    `SELECT schema_to_xml('public', true, false, '') AS dump`,
  );
  expect(dump).toContain('fires_counted');
  expect(dump + server.output().slice(greeted)).not.toMatch(/203\.0\.113\.9|127\.0\.0\.1/);
});
