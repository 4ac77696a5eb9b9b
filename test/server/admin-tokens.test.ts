import { afterAll, beforeAll, expect, test } from 'vitest';
import { bearer, H1, H4, newClient, newServer, PLAIN_REPORT, withApi } from '../rig/server-api.ts';

const TOKENS = {
  ada: 'token-of-ada-0123456789',
  bo: 'token:of:bo-0123456789',
  viewer: 'token-of-viewer-0123456789',
};
const INGEST = { INGEST_TOKEN: 'the-new-ingest-token', INGEST_TOKEN_PREVIOUS: 'the-old-one' };

let server, ada, bo, viewer;
beforeAll(async () => {
  const ADMIN_TOKENS = `ada:admin:${TOKENS.ada}, bo@example.com:admin:${TOKENS.bo},viewer:read-only:${TOKENS.viewer}`;
  server = await newServer({ ADMIN_TOKENS, ...INGEST });
  [ada, bo, viewer] = Object.values(TOKENS).map((adminToken) => withApi({ ...server, adminToken }));
});
afterAll(() => server.stop());

const report = (token, body = PLAIN_REPORT) =>
  fetch(`${server.url}/v1/telemetry`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...bearer(token) },
    body: JSON.stringify(body),
  });
const statusOf = async (path, token) =>
  (await fetch(server.url + path, { headers: bearer(token) })).status;

test('a token learns its own name and role, and nothing else', async () => {
  expect(await Promise.all([server, bo, viewer].map((api) => api.admin('GET', 'me')))).toEqual([
    { name: 'admin', role: 'admin' },
    { name: 'bo@example.com', role: 'admin' },
    { name: 'viewer', role: 'read-only' },
  ]);
});

test('a read-only token passes on every route that reads, and is refused on every other', async () => {
  const { paths } = await (await fetch(`${server.url}/docs-json`)).json();
  const before = await server.admin('GET', 'events');
  const refused = [];
  for (const [path, methods] of Object.entries(paths)) {
    if (!path.startsWith('/v1/admin/')) continue;
    const route = path.replace('/v1/admin/', '').replace('{id}', H1);
    for (const method of Object.keys(methods).map((name) => name.toUpperCase())) {
      const { status } = await viewer.callAdmin(method, route);
      expect(status, route).toBe(
        method === 'GET' ? (await ada.callAdmin(method, route)).status : 403,
      );
      if (status === 403) refused.push(route);
    }
  }
  expect(refused.length).toBeGreaterThanOrEqual(8);
  expect(await server.admin('GET', 'events')).toEqual(before);
  expect((await (await viewer.callAdmin('PUT', 'freeze')).json()).message).toContain('read-only');
  expect(await statusOf('/metrics', TOKENS.viewer)).toBe(200);
});

test('the audit log names who did each thing, also after a rebuild', async () => {
  const erased = newClient()(5, 1);
  await report(INGEST.INGEST_TOKEN, erased);
  await ada.admin('PUT', `heuristics/${H1}/pin`, { enabled: false, reason: 'Too eager' });
  await bo.admin('DELETE', `heuristics/${H1}/pin`);
  await server.admin('PUT', 'freeze');
  await ada.admin('DELETE', 'freeze');
  await bo.admin('POST', 'rollback', { version: 1 });
  await ada.retune();
  await bo.admin('DELETE', `clients/${erased.client_id}`);
  const history = await viewer.admin('GET', 'params');
  await ada.admin('POST', 'rebuild');

  const { events, next } = await viewer.admin('GET', 'audit');
  expect(events.map(({ type, actor }) => [type, actor]).reverse()).toEqual([
    ['signing_key_changed', null],
    ['rule_pinned', 'ada'],
    ['rule_unpinned', 'bo@example.com'],
    ['params_frozen', 'admin'],
    ['params_unfrozen', 'ada'],
    ['params_published', 'bo@example.com'],
    ['retune_requested', 'ada'],
    ['client_erased', 'bo@example.com'],
    ['projections_rebuilt', 'ada'],
  ]);
  expect(next).toBeNull();
  expect(events[3].data).toEqual({ version: 3, cause: 'rollback', reason: expect.any(String) });
  expect(await viewer.admin('GET', 'params')).toEqual(history);
  const rounds = await viewer.admin('GET', 'events?type=round_completed');
  expect(rounds.events.map(({ data }) => data.actor)).toEqual([undefined]);

  const first = await viewer.admin('GET', 'audit?limit=5');
  const second = await viewer.admin('GET', `audit?limit=5&before=${first.next}`);
  expect([...first.events, ...second.events]).toEqual(events);
});

test('admins who act at the same time keep their own names, which no client sees', async () => {
  const pin = (api, reason) => api.admin('PUT', `heuristics/${H4}/pin`, { reason, weight: 0.5 });
  await Promise.all([1, 2, 3].flatMap(() => [pin(ada, 'ada'), pin(bo, 'bo@example.com')]));

  const { events } = await viewer.admin('GET', 'audit?limit=6');
  expect(events.map(({ actor }) => actor)).toEqual(events.map(({ data }) => data.reason));
  const params = await fetch(`${server.url}/v1/params`, { headers: bearer(INGEST.INGEST_TOKEN) });
  expect(await params.text()).not.toContain('actor');
});

test('both ingest tokens open the routes of clients, and no others', async () => {
  for (const token of Object.values(INGEST)) {
    expect((await report(token)).status).toBe(200);
    expect(await statusOf('/v1/params', token)).toBe(200);
    expect(await statusOf('/v1/admin/me', token)).toBe(401);
  }
  for (const token of ['', 'another', TOKENS.viewer])
    expect((await report(token)).status).toBe(401);
});
