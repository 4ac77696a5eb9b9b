import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { buffer, text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { freePort } from '../../apps/client/src/platform/network/ports.ts';
import { failingTestRun } from '../rig/api-client.ts';
import { companyNetwork } from '../rig/company-network.ts';
import { installedMachine, newMachine } from '../rig/machine.ts';
import { bash, event } from '../rig/stand-in-api.ts';

const withProxy = () => installedMachine({ flags: ['--proxy'] });
const SSE = { 'content-type': 'text/event-stream' };
const PLAIN = '{"model":"m","messages":[{"role":"user","content":"hi"}]}';

async function send(machine, { body = PLAIN, ...options } = {}) {
  const target = { host: '127.0.0.1', port: machine.port, agent: false };
  const request = httpRequest({ ...target, method: 'POST', path: '/v1/messages', ...options });
  const [response] = await once(request.end(body), 'response');
  return response;
}

/** Has the stand-in answer every request with `answer`, and returns the requests. */
function answerWith(machine, answer = (response) => response.end('{}')) {
  const calls = [];
  machine.api.intercept = (seen, response) => {
    calls.push(seen);
    answer(response);
    return true;
  };
  return calls;
}

const unusualRequest = (result) => `{ "future_field" : [1.0, 12345678901234567890, "\\u00e9"],
  "model": "m", "tools": [{"name":"Read"}], "system": [{"type":"text","text":"s"}], "messages": [
  {"role":"user","content":"hi"},
  {"role":"assistant","content":[
    {"type":"thinking","thinking":"a","signature":"c2ln"}, {"type":"thinking","thinking":"","signature":"eA=="},
    {"type":"redacted_thinking","data":"b3BhcXVl"}, {"type":"server_tool_use","id":"s","name":"web_search","input":{}},
    {"type":"hologram","depth":3}, {"type":"tool_use","id":"a","name":"ToolSearch","input":{}},
    {"type":"tool_use","id":"b","name":"Bash","input":{"command":"go test"}}]},
  {"role":"user","content":[
    {"type":"tool_result","tool_use_id":"a","content":[{"type":"tool_reference","tool_name":"Workflow"}]},
    {"type":"tool_result","tool_use_id":"b","is_error":true,"content":[
      {"type":"image","source":{"type":"base64","data":"${'QUJD'.repeat(2000)}"}}, {"text":${result},"type":"text"}]}]},
  {"role":"system","content":"a remark"} ] }`;

test("a request goes to the user's gateway once, byte for byte, with its credentials and betas", async () => {
  const machine = await newMachine();
  machine.env.ANTHROPIC_BASE_URL = `${machine.api.url}/team/anthropic/`;
  await machine.turbo('install', '--proxy');
  const reply = `: note\r\n\r\n${event({ type: 'from_the_future', é: 1 })}data: cut off`;
  const calls = answerWith(machine, (response) =>
    response.writeHead(200, { ...SSE, 'request-id': 'r1' }).end(reply),
  );
  const headers = {
    authorization: 'Bearer secret-token',
    'anthropic-beta': 'oauth-2025-04-20,new-2099',
    'x-own': 'y',
  };
  const body = unusualRequest('"short"');

  const response = await send(machine, { path: '/v1/messages?beta=true', headers, body });
  await text(await send(machine, { method: 'PUT', path: '/v9/other?a=%2F', body: 'x' }));

  expect(await text(response)).toBe(reply);
  expect(response.headers['request-id']).toBe('r1');
  expect(calls.map(({ method, url, raw }) => [method, url, raw.toString()])).toEqual([
    ['POST', '/team/anthropic/v1/messages?beta=true', body],
    ['PUT', '/team/anthropic/v9/other?a=%2F', 'x'],
  ]);
  expect(calls[0].headers).toMatchObject({ ...headers, host: new URL(machine.api.url).host });
  expect(calls[0].headers['x-api-key']).toBeUndefined();
  await machine.turbo('stop');
  expect((await machine.run('grep', ['-r', 'secret-token', machine.turboHome])).code).toBe(1);
});

test('an edit changes one string, and leaves every other block and byte', async () => {
  const machine = await withProxy();
  const calls = answerWith(machine);
  const reminder = '\n\n<system-reminder>Kept.</system-reminder>';

  await text(
    await send(machine, { body: unusualRequest(JSON.stringify(failingTestRun() + reminder)) }),
  );

  const sent = calls[0].raw.toString();
  const shortened = JSON.parse(sent).messages[2].content[1].content[1].text;
  expect(shortened).toContain('[claude-turbo: ');
  expect(shortened.endsWith(reminder)).toBe(true);
  expect(sent).toBe(unusualRequest(JSON.stringify(shortened)));
});

test('upstream errors arrive unchanged, and so do bodies that cannot be read', async () => {
  const machine = await withProxy();
  for (const status of [400, 401, 429, 529]) {
    const error = `{ "type": "error", "error": {"type":"e${status}"}, "extra": 1 }`;
    const calls = answerWith(machine, (response) =>
      response.writeHead(status, { 'retry-after': '7' }).end(error),
    );

    const response = await send(machine);

    expect([response.statusCode, response.headers['retry-after']]).toEqual([status, '7']);
    expect(await text(response)).toBe(error);
    expect(calls).toHaveLength(1);
  }

  const huge = Buffer.from(PLAIN.padEnd(33 * 1024 * 1024));
  for (const [body, headers] of [
    ['{"messages": ['],
    [huge],
    [huge, { 'transfer-encoding': 'chunked' }],
  ]) {
    const calls = answerWith(machine);
    await text(await send(machine, { body, headers }));
    expect(calls[0].raw.equals(Buffer.from(body))).toBe(true);
  }
});

test('an unreachable upstream gives an API-shaped error that names it', async () => {
  const upstream = `http://127.0.0.1:${await freePort()}`;
  const machine = await newMachine();
  expect(await machine.turbo('install', '--upstream', upstream)).toContain('cannot be reached now');

  const response = await send(machine);

  expect(response.statusCode).toBe(502);
  expect(JSON.parse(await text(response))).toEqual({
    type: 'error',
    error: { type: 'api_error', message: expect.stringContaining(`cannot reach ${upstream}`) },
  });
});

test('it serves no browser, no foreign host and no other destination', async () => {
  const machine = await withProxy();
  const calls = answerWith(machine);
  const statusOf = async (options) => (await send(machine, options)).resume().statusCode;

  expect(await statusOf({ headers: { origin: 'http://localhost' } })).toBe(403);
  expect(await statusOf({ headers: { host: 'example.invalid' } })).toBe(403);
  expect(await statusOf({ path: `${machine.api.url}/v1/messages` })).toBe(400);
  expect(calls).toEqual([]);
});

test('each ping is relayed before the next is sent, and empty heartbeats are dropped', async () => {
  const machine = await withProxy();
  let upstream;
  answerWith(machine, (response) => (upstream = response.writeHead(200, SSE)).flushHeaders());
  const chunks = (await send(machine))[Symbol.asyncIterator]();
  const ping = event({ type: 'ping' });

  for (let n = 0; n < 3; n++) {
    upstream.write(event({ type: 'bash_progress', output: '' }));
    upstream.write(ping);
    expect((await chunks.next()).value.toString()).toBe(ping);
  }
  upstream.end();
  await chunks.next();

  expect(await machine.countsOf('P1_sse_heartbeat')).toEqual({ fires: 3, overrides: 0 });
  expect((await machine.status()).net_tokens_saved).toBe(0);
});

test('a slow reader holds the upstream back, and a break at either end reaches the other', async () => {
  const machine = await withProxy();
  let upstream;
  answerWith(machine, (response) => (upstream = response.writeHead(200, SSE)).flushHeaders());
  const piece = event({ type: 'content_block_delta', text: 'x'.repeat(65_000) });

  const unread = await send(machine);
  let written = 0;
  for (let flowing = true; flowing && written < 2000; written++) {
    if (upstream.write(piece)) continue;
    flowing = await Promise.race([once(upstream, 'drain').then(() => true), sleep(1000, false)]);
  }
  expect(written).toBeLessThan(1000);
  unread.destroy();
  await once(upstream, 'close');

  const broken = await send(machine);
  upstream.destroy();
  await expect(buffer(broken)).rejects.toThrow('aborted');

  const waiting = httpRequest({
    host: '127.0.0.1',
    port: machine.port,
    method: 'POST',
    path: '/v1/messages',
  });
  const silent = await new Promise((resolve) => {
    answerWith(machine, resolve);
    waiting.on('error', () => undefined).end(PLAIN);
  });
  waiting.destroy();
  await once(silent, 'close');
});

test('HTTPS_PROXY, NO_PROXY and NODE_EXTRA_CA_CERTS are honoured, as each conversation sets them', async () => {
  const machine = await newMachine();
  const { address, upstream, cert, httpProxy } = await companyNetwork(machine);
  const { url: HTTPS_PROXY, asked: tunnels } = await httpProxy();
  expect(await machine.turbo('install', '--proxy', '--upstream', upstream)).toContain(
    'self-signed certificate',
  );

  const direct = { NODE_EXTRA_CA_CERTS: cert, HTTPS_PROXY, NO_PROXY: '127.0.0.1' };
  expect(await machine.claude([bash('echo one')], { env: direct })).toMatchObject([
    { text: 'one' },
  ]);
  expect(tunnels).toEqual([]);

  const proxied = { NODE_EXTRA_CA_CERTS: cert, HTTPS_PROXY };
  // Claude Code would send even its requests for our port to that proxy, until install exempts it.
  const { command } = machine.settings().hooks.SessionStart[0].hooks[0];
  const env = { ...proxied, ...machine.settings().env };
  expect((await machine.run('sh', ['-c', command], { env })).stdout).toContain('NO_PROXY');
  await machine.tryTurbo(['install'], { env: { ...proxied, NO_PROXY: 'mine.invalid' } });
  expect(machine.settings().env.NO_PROXY).toBe(`mine.invalid,127.0.0.1:${machine.port}`);
  const results = await machine.claude([machine.crashAndRecover, bash('echo two')], {
    env: proxied,
  });
  expect(results).toMatchObject([{ text: 'two' }]);
  expect(new Set(tunnels)).toEqual(new Set([address]));

  // Another conversation, which trusts no such certificate, starts in the middle of this one.
  const input = JSON.stringify({ hook_event_name: 'SessionStart', session_id: 'other' });
  const other = () => machine.run('sh', ['-c', command], { input }).then(() => undefined);
  expect(await machine.claude([other, bash('echo three')], { env: proxied })).toHaveLength(1);
});
