import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { findBrowser, startBrowser } from '../rig/browser.ts';
import { bearer, H1, H4, newClient, newServer } from '../rig/server-api.ts';

const MARKUP = '<img src=x onerror="document.title=1"><b>flaky</b>';
const browserPath = findBrowser();

let server;
beforeAll(async () => {
  server = await newServer();
});
afterAll(() => server?.stop());

test('the page needs no token, allows only its own scripts, and is revalidated', async () => {
  const response = await fetch(server.url);
  const policy = response.headers.get('content-security-policy');
  expect(policy).toContain("default-src 'none'; script-src 'self';");
  expect(policy).not.toMatch(/unsafe|upgrade-insecure/);
  const headers = { 'if-none-match': response.headers.get('etag') };
  expect((await fetch(server.url, { headers })).status).toBe(304);
  expect((await fetch(`${server.url}/dashboard/..%2Fassets.js`)).status).toBe(404);
});

// One operator's visit: each test goes on from where the one before it stopped.
describe.skipIf(!browserPath)('in a browser', () => {
  let running;
  let page;
  const requested = [];
  const faults = [];

  const button = (name) => page.getByRole('button', { name, exact: true });
  const dialog = () => page.getByRole('dialog');
  const region = (name) => page.getByRole('region', { name });
  const card = (id) => page.getByRole('article', { name: id });
  const isFocused = (locator) => locator.and(page.locator(':focus')).count();
  const shows = (locator, text) =>
    vi.waitFor(async () => expect(await locator.innerText()).toContain(text), 10_000);
  const outcome = (text) => shows(page.getByRole('status'), text);
  const problem = (text) => shows(page.getByRole('alert').last(), text);
  const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);

  async function tabTo(locator) {
    await locator.waitFor();
    const element = await locator.elementHandle();
    for (let presses = 0; presses < 80; presses++) {
      const key = await element.evaluate((target) => {
        if (target === document.activeElement) return undefined;
        const position = target.compareDocumentPosition(document.activeElement);
        return position & Node.DOCUMENT_POSITION_FOLLOWING ? 'Shift+Tab' : 'Tab';
      });
      if (!key) return;
      await page.keyboard.press(key);
    }
    throw new Error(`Tab never reached ${locator}.`);
  }

  async function press(locator) {
    await tabTo(locator);
    await page.keyboard.press('Enter');
  }

  async function typeInto(label, text) {
    await tabTo(page.getByLabel(label));
    await page.keyboard.press('ControlOrMeta+A');
    await page.keyboard.insertText(text);
  }

  async function signIn(token = server.adminToken) {
    await typeInto('Admin token', token);
    await page.keyboard.press('Enter');
  }

  beforeAll(async () => {
    running = await startBrowser(browserPath);
    page = await running.browser.newPage();
    page.setDefaultTimeout(10_000);
    page.on('request', (request) => requested.push(request.url()));
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => {
      if (/Content.Security.Policy|Trusted/i.test(message.text())) faults.push(message.text());
    });
    await page.goto(server.url);
  });
  afterAll(() => running?.stop());

  afterEach(() => {
    expect(faults).toEqual([]);
    expect(new Set(requested.map((url) => new URL(url).origin))).toEqual(new Set([server.url]));
    expect(requested.filter((url) => url.includes(server.adminToken))).toEqual([]);
  });

  test.for(['not-the-token', 'no header holds “this”'])('refuses the token %s', async (token) => {
    await signIn(token);
    await problem('not this server’s admin token');
    expect(await isFocused(page.getByLabel('Admin token'))).toBe(1);
  });

  test('with no reports, shows the line that points a client here', async () => {
    await signIn();
    const line = await region('No client has reported yet').locator('pre').innerText();
    expect(line).toBe(`claude-turbo install --telemetry-url ${server.url}`);
  });

  test('leads with the rule that is often wrong, and gives each chart in words', async () => {
    const date = new Date().toISOString().slice(0, 10);
    const daily = [
      {
        date,
        tokens_saved: 9000,
        tokens_returned: 900,
        heuristic_totals: { [H1]: 80 },
        heuristic_overrides: { [H1]: 60 },
      },
    ];
    await server.send(newClient(H1)(80, 60, { daily, total_tokens_returned: 900 }));
    await server.send(newClient(H4)(40, 4, { daily: [] }));
    await press(button('Refresh'));
    await shows(card(H1), 'Over 30%');
    expect(await page.getByRole('article').count()).toBe(1);
    await shows(region('Quiet rules').locator('summary').first(), H4);
    await shows(region('Fleet savings'), '8,100 net tokens saved');

    const chart = card(H1).getByRole('img', { name: /75% \(.+ to .+\), 60 of 80 fires/ });
    const [point, high, low] = await chart.evaluate((svg) => [
      svg.querySelector('.point').cy.baseVal.value,
      svg.querySelector('.bad line').y1.baseVal.value,
      svg.querySelector('.good line').y1.baseVal.value,
    ]);
    expect((low - point) / (low - high)).toBeCloseTo((75 - 5) / (30 - 5));
    await press(card(H1).locator('summary'));
    await shows(card(H1).getByRole('table'), '60 of 80\t75%');
  });

  test('judges C4 by its own line', async () => {
    const C4 = 'C4_keep_warm';
    const date = new Date().toISOString().slice(0, 10);
    const daily = [{ date, heuristic_totals: { [C4]: 80 }, heuristic_overrides: { [C4]: 70 } }];
    await server.send(newClient(C4)(80, 70, { daily }));
    await press(button('Refresh'));

    const row = region('Quiet rules').locator('details.row', { hasText: C4 });
    await shows(row, '87.5% FP');
    expect(await row.locator('svg .bad').textContent()).toBe('95%');
    expect(await server.rule(C4)).toMatchObject({ fp_line: 0.95, boost_line: 0.7 });
  });

  test('previews a round, runs it, and shows the reason in the history', async () => {
    await press(button('Retune now'));
    await shows(dialog(), 'threshold 1 → 2');
    expect((await server.params()).version).toBe(1);
    await press(button('Run a round'));
    await outcome('Version 2 is in force');
    await shows(region('Version history'), '60 of 80');
    expect(await isFocused(button('Retune now'))).toBe(1);
  });

  test('pins a quiet rule by keyboard, and shows markup in the reason as text', async () => {
    await press(region('Quiet rules').locator('summary', { hasText: H4 }).first());
    await press(button(`Pin ${H4}`));
    await typeInto('Threshold', '3');
    await typeInto('Reason', MARKUP);
    await page.keyboard.press('Enter');
    await outcome(`Pinned ${H4}`);
    expect(await server.rule(H4)).toMatchObject({ pinned: true, threshold: 3, enabled: true });
    await shows(region('Version history'), MARKUP);
    expect(await region('Version history').locator('img, b').count()).toBe(0);

    const focused = card(H4).locator('button:focus');
    expect(await focused.innerText()).toBe('Edit pin');
    expect(await focused.evaluate((it) => getComputedStyle(it).outlineWidth)).toBe('3px');
  });

  test.for(['light', 'dark'])('fits 360 px in %s, with everything open', async (colorScheme) => {
    await page.setViewportSize({ width: 360, height: 740 });
    await page.emulateMedia({ colorScheme });
    const setAll = (open) =>
      page
        .locator('details')
        .evaluateAll((all, open) => all.forEach((it) => (it.open = open)), open);
    await setAll(true);
    expect(await overflow()).toBe(0);
    await setAll(false);
    const background = await page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    expect(Number(/\d+/.exec(background)[0]) < 128).toBe(colorScheme === 'dark');
  });

  test('rolls back by keyboard, after showing what will change', async () => {
    await press(button('Roll back to version 1'));
    await shows(dialog(), 'threshold 2 → 1');
    expect(await dialog().evaluate((it) => it.scrollWidth - it.clientWidth)).toBe(0);
    await page.keyboard.press('Escape');
    await page.locator('dialog').waitFor({ state: 'detached' });
    expect(await isFocused(button('Roll back to version 1'))).toBe(1);
    expect((await server.params()).version).toBe(3);

    await page.keyboard.press('Enter');
    const preview = await dialog().getByRole('list').innerText();
    await press(dialog().getByRole('button', { name: 'Roll back' }));
    await outcome('published as version 4');
    expect(await server.rule(H1)).toMatchObject({ threshold: 1, weight: 1 });
    const published = region('Version history').locator('ul').first();
    expect(await published.innerText()).toBe(preview);
  });

  test('unpins, freezes and unfreezes', async () => {
    const isFrozen = async () => {
      const headers = bearer(server.adminToken);
      return (await (await fetch(`${server.url}/v1/admin/heuristics`, { headers })).json()).frozen;
    };
    await press(button(`Unpin ${H4}`));
    await press(button('Unpin rule'));
    await outcome(`Unpinned ${H4}`);
    expect((await server.rule(H4)).pinned).toBe(false);
    expect(await isFocused(region('Quiet rules').locator('summary', { hasText: H4 }))).toBe(1);

    for (const [name, frozen] of [
      ['Freeze', true],
      ['Unfreeze', false],
    ]) {
      await press(button(name));
      await press(dialog().getByRole('button', { name }));
      await outcome(frozen ? 'is frozen' : 'running again');
      expect(await isFrozen()).toBe(frozen);
    }
  });

  test('changes the period of the charts, and pages through a long history', async () => {
    const headers = { ...bearer(server.adminToken), 'content-type': 'application/json' };
    for (let version = 5; version <= 12; version++) {
      const body = JSON.stringify({ version: 1 });
      await fetch(`${server.url}/v1/admin/rollback`, { method: 'POST', headers, body });
    }
    await page.getByLabel('Charts').selectOption('90');
    await shows(region('Fleet savings'), 'in the last 90 days');
    await button('Show older versions').press('Enter');
    await shows(page.locator('li:focus h3'), 'Version 2');
    expect(await region('Version history').getByRole('heading', { level: 3 }).count()).toBe(12);
    expect(await button('Show older versions').count()).toBe(0);
  });

  test('stays signed in over a reload, and forgets the token on sign-out', async () => {
    await page.reload();
    await press(button('Sign out'));
    await page.getByLabel('Admin token').waitFor();
    expect(await page.evaluate(() => sessionStorage.length + localStorage.length)).toBe(0);
  });

  test('says so when the server stops accepting the token', async () => {
    await signIn();
    await tabTo(button('Refresh'));
    const withOldToken = (route) => route.continue({ headers: bearer('since-replaced') });
    await page.route('**/v1/admin/heuristics', withOldToken, { times: 1 });
    await page.keyboard.press('Enter');
    await problem('Your sign-in has expired');
    expect(await page.evaluate(() => sessionStorage.length)).toBe(0);
  });

  test('says so when the server is down, and keeps the figures and what was typed', async () => {
    await signIn();
    await press(button('Freeze'));
    await typeInto('Reason', 'release week');
    await server.stop();
    await page.keyboard.press('Enter');
    await problem('The server cannot be reached');
    expect(await page.getByLabel('Reason').inputValue()).toBe('release week');

    await page.keyboard.press('Escape');
    await page.locator('dialog').waitFor({ state: 'detached' });
    await press(button('Refresh'));
    await problem('The server cannot be reached');
    await shows(region('Fleet savings'), '8,100');

    await press(button('Sign out'));
    await signIn();
    await problem('The server cannot be reached');
  });
});
