import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { findBrowser, startBrowser } from '../rig/browser.ts';
import { newSender } from '../rig/dollar-reports.ts';
import { createDatabase, query } from '../rig/postgres.ts';
import { dateOf, daysAgo, H1, H4, newServer, withApi } from '../rig/server-api.ts';

const C1 = 'C1_context_budget';
const MARKUP = '<img src=x><b>flaky</b>';
const TOKENS = { ada: 'ada-token-0123456789', bob: 'bob-token-0123456789' };
const browserPath = findBrowser();

// One company's dashboard: each test goes on from where the one before it stopped.
describe.skipIf(!browserPath)('with dollars, named tokens and a worker of its own', () => {
  let DATABASE_URL;
  let server;
  let running;
  let page;
  const faults = [];

  const region = (name) => page.getByRole('region', { name, exact: true });
  const main = () => page.getByRole('main');
  const shows = (locator, text) =>
    vi.waitFor(async () => expect(await locator.innerText()).toContain(text), 10_000);
  const rowsOf = (name) =>
    page
      .getByRole('table', { name })
      .locator('tbody tr')
      .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));

  async function refresh() {
    await page.getByRole('button', { name: 'Refresh' }).click();
    await shows(page.getByRole('status'), 'up to date');
  }

  async function signIn(token) {
    await page.getByLabel('Admin token').fill(token);
    await page.keyboard.press('Enter');
    await page.getByRole('button', { name: 'Sign out' }).waitFor();
  }

  beforeAll(async () => {
    DATABASE_URL = await createDatabase();
    const ADMIN_TOKENS = `ada:admin:${TOKENS.ada},bob:read-only:${TOKENS.bob}`;
    server = await newServer({ DATABASE_URL, ADMIN_TOKENS, ROLE: 'api' });
    running = await startBrowser(browserPath);
    page = await running.browser.newPage();
    page.setDefaultTimeout(10_000);
    page.on('pageerror', (error) => faults.push(error.message));
    await page.goto(server.url);
    await signIn(TOKENS.ada);
  });
  afterAll(() => Promise.all([running?.stop(), server?.stop()]));
  afterEach(() => expect(faults).toEqual([]));

  test('warns until a worker runs, when a round is overdue, and when the worker has died', async () => {
    await shows(main(), 'No worker is running');
    await shows(main(), 'Last round: none yet');

    const worker = await newServer({ DATABASE_URL, ROLE: 'worker', RETUNE_SCHEDULE: '0 0 29 2 *' });
    try {
      await server.retune();
      await refresh();
      expect(await main().innerText()).toMatch(
        /Last round: .*, no changes\s+Next round: Feb 2[89]/,
      );
      expect(await page.locator('.warning').count()).toBe(0);
    } finally {
      await worker.stop('SIGKILL');
    }

    const overdue = async (route) => {
      const status = await server.admin('GET', 'rounds');
      await route.fulfill({ json: { ...status, overdue_since: status.last.at } });
    };
    await page.route('**/v1/admin/rounds', overdue, { times: 1 });
    await refresh();
    await shows(main(), 'A round is overdue');

    await query(DATABASE_URL, `UPDATE worker_heartbeat SET seen_at = now() - interval '1 hour'`);
    await refresh();
    await shows(main(), 'No worker is running. One was last seen on');
    await shows(main(), 'Next round: when a worker is running');
  });

  test('shows dollars and the share of the bill, overall and for each rule and lever', async () => {
    const date = dateOf(daysAgo(0));
    const day = { date, bill_micros: 50e6, gains_micros: 30e6, costs_micros: 3e6 };
    const lever = { fires: 4, bill: 50, gains: 30, costs: 2, costs_micros: 3e6, daily: [day] };
    await server.send(newSender(C1, 200_000)(lever));
    const daily = [{ date, heuristic_totals: { [H1]: 40 }, heuristic_overrides: { [H1]: 30 } }];
    await server.send(newSender(H1)({ fires: 40, overrides: 30, bill: 25, costs: 2, daily }));
    await refresh();

    await shows(page.locator('.tiles'), '$25.00\n25% of the bill');
    expect(await rowsOf('By rule and lever')).toEqual([
      [C1, '$28.00', '28%'],
      [H1, '-$2.00', '-2%'],
      ['Not from one rule', '-$1.00', '-1%'],
    ]);
    await shows(page.getByRole('article', { name: H1 }), '-$2.00\n-2% of the bill');
    await shows(region('Fleet savings'), '$27.00 saved in the last 30 days: 35.1% of a bill');
  });

  test('counts clients by version, and lists an id that clones share', async () => {
    expect(await region('Clients').innerText()).not.toContain('Several senders');
    const clone = newSender(H4);
    const reports = [9, 5].map((fires) => clone({ fires, version: '0.1.0' }));
    for (const report of reports) await server.send(report);
    await refresh();

    expect(await rowsOf('Params versions')).toEqual([
      ['Version 1, in force', '2', '66.7%'],
      ['Not reported', '1', '33.3%'],
    ]);
    expect(await rowsOf('Client versions')).toEqual([
      ['0.3.0', '2', '66.7%'],
      ['0.1.0', '1', '33.3%'],
    ]);
    await shows(region('Clients'), 'Several senders share 1 client id');
    await region('Clients').getByText('Show the ids').click();
    await shows(region('Clients'), reports[0].client_id);
  });

  test("marks every version on the savings, and only a rule's own on its chart", async () => {
    const ada = withApi({ ...server, adminToken: TOKENS.ada });
    await ada.admin('PUT', `heuristics/${H1}/pin`, { threshold: 2, reason: MARKUP });
    // These push H1's version off the first page of the history.
    for (let pin = 0; pin < 11; pin++) {
      await server.admin('PUT', `heuristics/${H4}/pin`, { threshold: 2 + (pin % 2) });
    }
    await refresh();

    const markersIn = (locator) => locator.locator('.marker text').allTextContents();
    expect(await markersIn(page.getByRole('article', { name: H1 }))).toEqual(['v2']);
    expect(await markersIn(page.getByRole('img', { name: /^Net dollars/ }))).toContain('v13');
  });

  test('pages through the audit log, with names, and with markup as text', async () => {
    const entries = region('Audit log').getByRole('listitem');
    expect(await entries.count()).toBe(10);
    expect(await entries.first().innerText()).toMatch(
      /^admin\s.*Pinned H4_\w+ on, at threshold 2/s,
    );
    await page.getByRole('button', { name: 'Show older actions' }).click();
    const pin = entries.filter({ hasText: H1 });
    await shows(pin, MARKUP);
    expect(await pin.locator('strong').innerText()).toBe('ada');
    expect(await region('Audit log').locator('img, b').count()).toBe(0);
    await shows(region('Audit log'), 'Asked for a round');
  });

  test('gives a read-only token the same figures and no action, and fits 360 px', async () => {
    expect(await page.getByRole('button', { name: /^(Retune now|Freeze)$/ }).count()).toBe(2);
    await page.getByRole('button', { name: 'Sign out' }).click();
    await signIn(TOKENS.bob);
    await shows(page.getByRole('banner'), 'Signed in as bob');
    await shows(page.getByRole('banner'), 'Read-only');
    await shows(page.locator('.tiles'), '$25.00');
    expect(await page.locator('button').allTextContents()).toEqual([
      'Sign out',
      'Refresh',
      'Show older versions',
      'Show older actions',
    ]);

    await page.setViewportSize({ width: 360, height: 740 });
    await page.locator('details').evaluateAll((all) => all.forEach((it) => (it.open = true)));
    expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBe(0);
  });
});
