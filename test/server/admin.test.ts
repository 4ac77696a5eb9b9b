import { checkSeal, defaultHeuristics } from '@claude-turbo/model-params';
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as figures from '../../apps/ingest/src/features/figures/figures.schemas.ts';
import * as logAdmin from '../../apps/ingest/src/features/log-admin/log-admin.schemas.ts';
import * as retune from '../../apps/ingest/src/features/retune/retune.schemas.ts';
import {
  atLevels,
  bearer,
  dateOf,
  daysAgo,
  H1,
  H4,
  newClient,
  newServer,
} from '../rig/server-api.ts';

const [yesterday, today] = [dateOf(daysAgo(1)), dateOf(daysAgo(0))];
let server;
let admin;

beforeAll(async () => {
  server = await newServer();
  admin = server.admin;
});
afterAll(() => server?.stop());

const lastEvent = async (type) => (await admin('GET', `events?type=${type}`)).events.at(-1);
const newestVersion = async () => (await admin('GET', 'params?limit=1')).versions[0];

test('every admin route refuses a missing or wrong token', async () => {
  const { paths } = await (await fetch(`${server.url}/docs-json`)).json();
  const routes = Object.entries(paths)
    .filter(([path]) => path.startsWith('/v1/admin'))
    .flatMap(([path, methods]) => Object.keys(methods).map((method) => [method, path]));
  expect(routes.length).toBeGreaterThanOrEqual(14);

  const before = await admin('GET', 'events');
  const almost = server.adminToken.slice(0, -1);
  const wrong = [{}, bearer(''), bearer(almost), { authorization: server.adminToken }];
  for (const [method, path] of routes) {
    expect(paths[path][method].summary, path).toBeTruthy();
    expect(
      paths[path][method].responses[200].content['application/json'].schema.properties,
      path,
    ).toBeDefined();
    for (const headers of wrong) {
      const url = server.url + path.replace('{id}', H1);
      const { status } = await fetch(url, { method: method.toUpperCase(), headers });
      expect(status, `${method} ${path}`).toBe(401);
    }
  }
  expect(await admin('GET', 'events')).toEqual(before);
});

test('FP rates and savings are split as the reports were', async () => {
  const day = (date, fires, overrides, tokens_saved) => ({
    date,
    tokens_saved,
    tokens_returned: overrides,
    heuristic_totals: { [H1]: fires },
    heuristic_overrides: { [H1]: overrides },
  });
  const daily = [day(yesterday, 20, 5, 300), day(today, 30, 25, 600)];
  const usage = { total_tokens_saved: 1000, total_tokens_returned: 30, daily };
  await server.send(newClient()(50, 30, { ...usage, ...atLevels([1, 40, 30], [2, 10, 0]) }));
  const other = { platform: 'macos', version: '1.0.0', total_tokens_saved: 0, daily: [] };
  await server.send(newClient()(10, 8, other));

  const rates = async (query) => {
    const { rows } = figures.fpRates.parse(await admin('GET', `fp-rates?${query}`));
    return Object.fromEntries(rows.map((row) => [row.key, `${row.overrides}/${row.fires}`]));
  };
  expect(await rates('by=day')).toEqual({ [yesterday]: '5/20', [today]: '33/40' });
  expect(await rates('by=level')).toEqual({ 1: '38/50', 2: '0/10' });
  expect(await rates('by=version')).toEqual({ '0.3.0': '30/50', '1.0.0': '8/10' });
  expect(await rates(`by=platform&since=${today}`)).toEqual({ linux: '25/30', macos: '8/10' });
  expect(await rates(`rule=${H4}`)).toEqual({});
  const [rule] = figures.overview.parse(await admin('GET', 'heuristics')).heuristics;
  expect(rule.interval).toEqual({
    lower: expect.closeTo(0.507, 3),
    upper: expect.closeTo(0.744, 3),
  });

  const noDollars = { saved_usd: 0, cost_usd: 0, saved_share: null };
  expect(await admin('GET', 'savings')).toEqual({
    clients: 2,
    ...noDollars,
    uncounted_usd: 0,
    tokens_saved: 1000,
    tokens_returned: 30,
    net_tokens_saved: 970,
    invocations: 2800,
    days: [
      {
        ...noDollars,
        date: yesterday,
        tokens_saved: 300,
        tokens_returned: 5,
        net_tokens_saved: 295,
      },
      { ...noDollars, date: today, tokens_saved: 600, tokens_returned: 25, net_tokens_saved: 575 },
    ],
  });
  expect(await admin('GET', `savings?since=${today}`)).toMatchObject({ net_tokens_saved: 575 });
});

test('a freeze holds back what a dry run then shows and a round publishes', async () => {
  const loosen = { id: H1, action: 'loosen', evidence: { clients: 2 } };
  expect(await admin('PUT', 'freeze', { reason: 'release week' })).toEqual({ version: 1 });
  expect((await lastEvent('params_frozen')).data).toEqual({
    reason: 'release week',
    actor: 'admin',
  });
  expect(await server.retune()).toEqual({ round: 1, version: 1, changes: [], frozen: true });
  expect(await admin('GET', 'retune/dry-run')).toMatchObject({ changes: [], withheld: [loosen] });
  await admin('DELETE', 'freeze');

  const { withheld, ...planned } = retune.dryRun.parse(await admin('GET', 'retune/dry-run'));
  expect([planned, withheld]).toMatchObject([{ round: 2, version: 2, changes: [loosen] }, []]);
  expect((await server.params()).version).toBe(1);
  expect(await server.retune()).toMatchObject(planned);
  const served = await server.params();
  expect(served.version).toBe(2);
  expect(checkSeal(served, undefined)).toEqual({ key: served.public_key });

  expect(await newestVersion()).toMatchObject({
    cause: 'retune',
    reason: expect.stringContaining(planned.changes[0].reason),
    changes: [loosen],
    differences: [
      { id: H1, field: 'weight', from: 1, to: 0.8 },
      { id: H1, field: 'threshold', from: 1, to: 2 },
    ],
  });
});

test('a pin holds against retunes until it is lifted', async () => {
  expect(await admin('PUT', `heuristics/${H4}/pin`)).toEqual({ version: 2 });
  const pin = { weight: 1.5, reason: `<b>'"; --` };
  expect(await admin('PUT', `heuristics/${H4}/pin`, pin)).toEqual({ version: 3 });
  expect((await server.params()).heuristics[H4]).toEqual({
    enabled: true,
    weight: 1.5,
    threshold: 1,
  });
  expect((await newestVersion()).reason).toContain(pin.reason);

  await server.send(newClient(H4)(50, 50));
  expect((await server.retune()).changes).toEqual([]);
  expect(await server.rule(H4)).toMatchObject({ pinned: true, threshold: 1 });
  await admin('DELETE', `heuristics/${H4}/pin`);
  expect((await server.retune()).changes).toMatchObject([{ id: H4, action: 'loosen' }]);
});

test('a rollback is a new version, and the evidence that it overrules is dropped', async () => {
  await server.send(newClient()(50, 50));
  expect(await admin('POST', 'rollback', { version: 1, reason: 'too loose' })).toEqual({
    version: 5,
  });
  expect(await server.params()).toMatchObject({ version: 5, heuristics: defaultHeuristics() });
  expect((await newestVersion()).reason).toBe('An operator rolled back to version 1: too loose');
  expect((await server.rule(H1)).evidence.fires).toBe(0);
});

test.each([
  ['params', 'versions', 'before'],
  ['events', 'events', 'after'],
])('the pages of %s add up to the whole', async (route, list, cursor) => {
  let page = await admin('GET', `${route}?limit=2`);
  const items = [...page[list]];
  while (page.next !== null) {
    page = await admin('GET', `${route}?limit=2&${cursor}=${page.next}`);
    items.push(...page[list]);
  }
  expect(items.length).toBeGreaterThan(4);
  expect(items).toEqual((await admin('GET', route))[list]);
});

test('an erasure and a rebuild change no FP rate, and every action is an event', async () => {
  const report = newClient()(9, 1);
  await server.send(report);
  const rates = await admin('GET', 'fp-rates');
  const ofClient = `events?client_id=${report.client_id}`;
  expect((await admin('GET', ofClient)).events).toHaveLength(3);
  expect(await admin('DELETE', `clients/${report.client_id}`)).toEqual({ erased_events: 3 });
  expect((await admin('GET', ofClient)).events).toEqual([]);

  const history = figures.history.parse(await admin('GET', 'params'));
  const { replayed_events } = await admin('POST', 'rebuild');
  expect(await admin('GET', 'fp-rates')).toEqual(rates);
  expect(await admin('GET', 'params')).toMatchObject(history);

  const { events } = logAdmin.events.parse(await admin('GET', 'events'));
  expect(events).toHaveLength(replayed_events + 1);
  const actions = [
    'params_frozen',
    'params_unfrozen',
    'retune_requested',
    'rule_pinned',
    'rule_unpinned',
    'client_erased',
    'projections_rebuilt',
  ];
  expect(events.map((event) => event.type)).toEqual(expect.arrayContaining(actions));
  expect(server.output()).not.toContain(report.client_id);
});

test.each([
  [400, 'by: Invalid option', 'GET fp-rates?by=cwd'],
  [400, 'since: Invalid ISO date', 'GET savings?since=2026-02-30'],
  [400, 'limit: Too big', 'GET events?limit=1001'],
  [400, 'after: Invalid input', 'GET events?after=-1'],
  [400, 'before: Too big', 'GET params?before=99999999999'],
  [400, 'Unrecognized key: "page"', 'GET params?page=2'],
  [400, 'expected one of', 'PUT heuristics/H0/pin'],
  [400, 'threshold: must be from 1 to 10', `PUT heuristics/${H1}/pin`, { threshold: 11 }],
  [400, 'weight: Too small', `PUT heuristics/${H1}/pin`, { weight: 0 }],
  [400, 'reason: must be one line', 'PUT freeze', { reason: 'a\0' }],
  [400, 'reason: must be one line', 'PUT freeze', { reason: '\ud800' }],
  [404, 'There is no version 99', 'POST rollback', { version: 99 }],
  [400, 'must be 32 lower-case hex', 'DELETE clients/me'],
  [404, 'Nothing is stored', `DELETE clients/${'0'.repeat(32)}`],
])('%i %s for %s', async (status, cause, route, body) => {
  const before = await admin('GET', 'events');
  const response = await server.callAdmin(...route.split(' '), body);
  expect(String((await response.json()).message)).toContain(cause);
  expect(response.status).toBe(status);
  expect(await admin('GET', 'events')).toEqual(before);
});
