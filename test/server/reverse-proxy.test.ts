import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { findBrowser, startBrowser } from '../rig/browser.ts';
import { newServer } from '../rig/server-api.ts';

let server;
beforeAll(async () => {
  server = await newServer({
    TRUSTED_PROXIES: '127.0.0.1,10.0.0.0/8',
    WRONG_TOKENS_PER_MINUTE: '2',
  });
});
afterAll(() => server.stop());

// The cases share the server, so each one's first 401 also shows that it has a count of its own.
test.each([
  ['with a port', (n) => `192.0.2.1:500${n}`],
  ['of IPv6 with a port', (n) => `[2001:db8:1::${n}]:500${n}`],
  ['of IPv6 in brackets', (n) => `[2001:db8:2::${n}]`],
  ['of IPv6 with a port and no brackets', (n) => `2001:db8:3:4:5:6:7:8:5000${n}`],
  ['of IPv4 within IPv6', (n) => `[::ffff:192.0.2.2]:500${n}`],
  ['behind a second proxy', (n) => `192.0.2.3:500${n}, 10.0.0.1:600${n}`],
  ['of another caller behind that proxy', (n) => `192.0.2.4:500${n}, 10.0.0.1:600${n}`],
  ['after one that the caller made up', (n) => `198.51.100.${n}, 192.0.2.5:500${n}`],
  ['that is only a label', (n) => `_hidden${n}`],
])('wrong tokens are limited for a forwarded address %s', async (_form, forwardedFor) => {
  const statuses = [];
  for (const n of [1, 2, 3]) {
    const headers = { 'x-forwarded-for': forwardedFor(n) };
    statuses.push((await fetch(`${server.url}/v1/admin/me`, { headers })).status);
  }
  expect(statuses).toEqual([401, 401, 429]);
});

/** Serves the server under `prefix`, and nothing outside it. */
async function proxyUnder(prefix) {
  const proxy = createServer(({ url }, response) => {
    if (!url.startsWith(`${prefix}/`)) return void response.writeHead(404).end();
    request(server.url + url.slice(prefix.length), (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    ).end();
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  return `http://127.0.0.1:${proxy.address().port}${prefix}`;
}

const chromium = findBrowser();

test.skipIf(!chromium)('"Try it out" works at the root and under a sub-path', async () => {
  const { browser, stop } = await startBrowser(chromium);
  onTestFinished(stop);
  for (const base of [server.url, await proxyUnder('/tools/turbo')]) {
    const page = await browser.newPage();
    await page.goto(`${base}/docs`);
    await page.locator('[data-path="/healthz"]').click();
    await page.getByRole('button', { name: 'Try it out' }).click();
    const answered = page.waitForResponse(/healthz/);
    await page.getByRole('button', { name: 'Execute' }).click();
    const response = await answered;
    expect([response.url(), response.status()]).toEqual([`${base}/healthz`, 200]);
  }
});
