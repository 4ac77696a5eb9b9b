import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { expectAppendOnly, failingTestRun, sdkAgent } from '../rig/api-client.ts';
import { installedMachine } from '../rig/machine.ts';
import { newClient, newServer } from '../rig/server-api.ts';
import { bash, sendError } from '../rig/stand-in-api.ts';

const withProxy = () => installedMachine({ flags: ['--proxy'] });
const FAILURE = 'cart_test.go:41: got 7, want 8 — naïve 🧮';
const isShortened = ({ text }) => text.includes('[claude-turbo: ');
const lastResultSent = ({ api }) => api.requests.at(-1).body.messages.at(-1).content[0].content;

let server;
afterAll(() => server?.stop());

/** A real retune: the fleet overrides D1 and P3 until the server has turned them off. */
beforeAll(async () => {
  server = await newServer();
  const report = newClient();
  for (let round = 1; round <= 20; round++) {
    const counts = { D1_log: round * 50, P3_large_result: round * 50 };
    await server.send(report(0, 0, { heuristic_totals: counts, heuristic_overrides: counts }));
    await server.retune();
  }
});

const pullingRetune = (machine) => async () => {
  machine.configure({ telemetry_url: server.url });
  await machine.turbo('sync');
  expect((await machine.turbo('params', '--json')).heuristics.D1_log.enabled).toBe(false);
};

test.each(['--plugin', '--proxy'])(
  'with %s, 50 turns of Claude Code stay append-only over a kill -9, a retune and a --continue',
  async (mode) => {
    const machine = await installedMachine({ flags: [mode] });
    const retune = pullingRetune(machine);
    machine.file(
      'bin/go',
      `#!/bin/sh\nsed "s/Total/Total$3x/" '${machine.project}/run.log'; exit $4`,
    );
    machine.file('run.log', failingTestRun());
    await machine.sh('chmod +x bin/go');
    let turn = 0;
    // Failed runs are shortened by the proxy and passing ones by a hook, so both kinds are in the history.
    const turns = (count) =>
      Array.from({ length: count }, () =>
        bash(++turn % 3 ? `echo turn ${turn}` : `bin/go test -v ${turn} ${turn % 2}`),
      );

    const first = await machine.claude([...turns(15), machine.crashAndRecover, ...turns(10)]);
    await machine.killEverything();
    const second = await machine.claude([...turns(10), retune, ...turns(15)], {
      args: ['--continue'],
    });

    expect(first.length + second.length).toBe(50);
    expectAppendOnly(machine.api.requests);
    const failed = [...first, ...second].filter(({ isError }) => isError);
    expect(failed.map(isShortened)).toEqual([true, true, true, true, true, true, false, false]);
    for (const { text } of failed) {
      expect(text).toMatch(/^Exit code 1\n/);
      expect(text).toContain(FAILURE);
      expect(text).toContain('--- FAIL: TestTotal');
    }
    expect(failed[0].text.length).toBeLessThan(failed.at(-1).text.length / 4);
    expect(await machine.status()).toMatchObject({
      failures: 0,
      api: { cache_misses_after_edits: 0 },
    });
  },
);

test('50 turns of the SDK, streaming and not, stay append-only over a kill -9 and a retune', async () => {
  const machine = await withProxy();
  const retune = pullingRetune(machine);
  const agent = sdkAgent(machine);

  for (let turn = 0; turn < 50; turn++) {
    if (turn === 15) await machine.crashAndRecover();
    if (turn === 30) await retune();
    if (turn === 40) await machine.turbo('stop').then(() => machine.turbo('start'));
    await agent.turn(`go test ./p${turn}`, failingTestRun(`P${turn}x`), { stream: turn % 2 === 0 });
  }

  expectAppendOnly(machine.api.requests);
  expect(machine.api.results.map(isShortened)).toEqual(
    Array.from({ length: 49 }, (_, n) => n < 29),
  );
  for (const { text } of machine.api.results) expect(text).toContain(FAILURE);
});

test('the stand-in does refuse a history that has changed', async () => {
  const machine = await withProxy();
  const agent = sdkAgent(machine);
  await agent.turn('go test', failingTestRun());
  await agent.turn('ls', 'a');

  const bypassed = agent.client.withOptions({ baseURL: machine.api.url }).messages;

  await expect(bypassed.create(agent.body())).rejects.toThrow(/400.*signature/);
});

test('a failed run that is repeated arrives whole, as an override', async () => {
  const machine = await withProxy();
  machine.file('bin/go', `#!/bin/sh\ncat <<'END'\n${failingTestRun()}END\nexit 1`);
  await machine.sh('chmod +x bin/go');
  const run = bash('bin/go test -v ./cart');

  const results = await machine.claude([run, run]);

  expect(results.map(isShortened)).toEqual([true, false]);
  expect(await machine.countsOf('D1_log')).toEqual({ fires: 1, overrides: 1 });
});

test('results that were answered before the proxy saw them are left alone, also after a rewind', async () => {
  const machine = await withProxy();
  const direct = sdkAgent(machine, { baseURL: machine.api.url });
  await direct.turn('go test', failingTestRun());
  const rewound = direct.body();
  await direct.turn('ls', 'a');
  const { messages } = sdkAgent(machine).client;

  await messages.create(direct.body());
  await machine.crashAndRecover();
  await messages.create(rewound);

  expect(machine.api.requests.at(-2).raw.toString()).toBe(JSON.stringify(direct.body()));
  expect(lastResultSent(machine)).toBe(failingTestRun());
});

test('a first-time edit that the upstream rejects is withdrawn, as an override', async () => {
  const machine = await withProxy();
  const agent = sdkAgent(machine);
  await agent.turn('go test ./a', failingTestRun('Kept'));
  await agent.turn('go test ./b', failingTestRun('Refused'));
  machine.api.intercept = ({ raw }, response) => {
    if (raw.includes('TestRefused30 ')) return false;
    sendError(response, 400, 'invalid_request_error', 'No.');
    return true;
  };

  await agent.turn('ls', 'a');
  await machine.crashAndRecover();
  await agent.send();

  expectAppendOnly(machine.api.requests);
  expect(machine.api.results.map(isShortened)).toEqual([true, false, false]);
  expect(await machine.countsOf('D1_log')).toEqual({ fires: 2, overrides: 1 });
});

test('an edit survives an overloaded upstream, counts once, and applies to token counts and gzip', async () => {
  const machine = await withProxy();
  const agent = sdkAgent(machine);
  await agent.turn('go test', failingTestRun());
  const seen = [];
  machine.api.intercept = ({ raw }, response) => {
    seen.push(raw.toString());
    sendError(response, 529, 'overloaded_error', 'Overloaded');
    return true;
  };

  await expect(agent.send()).rejects.toThrow('529');
  await expect(agent.client.messages.countTokens(agent.body())).rejects.toThrow('529');
  machine.api.intercept = undefined;
  await fetch(`http://127.0.0.1:${machine.port}/v1/messages`, {
    method: 'POST',
    headers: { 'content-encoding': 'gzip' },
    body: gzipSync(JSON.stringify(agent.body())),
  });

  const sent = machine.api.requests.at(-1).raw.toString();
  expect(sent).toContain('[claude-turbo: ');
  expect(seen).toEqual([sent, sent]);
  expect(await machine.countsOf('D1_log')).toEqual({ fires: 1, overrides: 0 });
});

test('a client with no Read tool gets only cuts that lose nothing', async () => {
  const machine = await withProxy();
  const agent = sdkAgent(machine, { tools: ['bash'] });
  await agent.turn('go test', failingTestRun());
  await agent.turn('make', `start\n${'\u001b[33mwaiting for the lock\u001b[0m\n'.repeat(300)}end`);
  await agent.send();

  const [whole, collapsed] = machine.api.results;
  expect(whole.text).toBe(failingTestRun());
  expect(collapsed.text.length).toBeLessThan(400);
  expect(collapsed.text).toMatch(/^start\n.*waiting for the lock.*end/s);
  expect(collapsed.text).not.toContain('originals');
});

test('real usage is recorded, and a cache miss after an edit is shown as a cost', async () => {
  const machine = await withProxy();
  const agent = sdkAgent(machine);
  await agent.turn('cat notes', 'word '.repeat(8000), { is_error: false });
  await agent.turn('go test', failingTestRun(), { stream: true });
  machine.api.clockOffset = 3_600_000;
  await agent.send(true);

  const { api } = await machine.status();
  const billed = machine.api.requests.map(({ usage }) => usage);
  for (const [name, tokens] of Object.entries(api.usage)) {
    expect(tokens, name).toBe(billed.reduce((sum, usage) => sum + usage[name], 0));
  }
  const missed = billed[1].cache_creation_input_tokens;
  expect(api).toMatchObject({
    requests: 3,
    cache_misses_after_edits: 1,
    cache_miss_tokens: missed,
  });
  expect(api.cache_miss_usd).toBeCloseTo((missed * (4 * 1.25 - 0.2)) / 1e6, 6);
  expect(await machine.turbo('status')).toMatch(/Cost: +1 cache miss/);
  const ledger = join(machine.turboHome, 'ledger');
  const lines = readdirSync(ledger).map((name) => readFileSync(join(ledger, name), 'utf8'));
  expect(lines.join('').match(/"kind":"request"/g)).toHaveLength(3);
});
