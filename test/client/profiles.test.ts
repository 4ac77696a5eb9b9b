import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { expectAppendOnly, failingTestRun } from '../rig/api-client.ts';
import { newMachine, numberedLines } from '../rig/machine.ts';
import { sharedMachines } from '../rig/shared-machine.ts';
import { bash, billOf, read, sendError } from '../rig/stand-in-api.ts';

const installedMachine = sharedMachines();
const NO_REFRESH = { C4_keep_warm: { enabled: false } };

const sizeOf = ({ usage }) =>
  usage.input_tokens + usage.cache_read_input_tokens + usage.cache_creation_input_tokens;
const deferredIn = ({ body }) =>
  body.tools.filter((tool) => tool.defer_loading).map(({ name }) => name);
const isCompaction = ({ raw }) => raw.includes('create a detailed summary');

/**
 * A command that outlasts the prompt cache. Only the request before it is given the short lifetime,
 * so that no other turn has to be quick.
 */
const pause = (machine, { lifetime, seconds }) => [
  () => machine.configure({ cache_lifetime_seconds: lifetime }),
  bash(`sleep ${seconds}`),
  () => machine.configure({ cache_lifetime_seconds: undefined }),
];

/** `count` reads of files of about 4,000 tokens, each followed by a short command. */
function reading(machine, from, count) {
  return Array.from({ length: count }, (_, n) => {
    const line = (at) => `export const item${from + n}x${at} = compute(${at}, 'text');`;
    return [read(machine.file(`file-${from + n}.ts`, numberedLines(200, line))), bash(`echo ${n}`)];
  }).flat();
}

/** The same work with and without the product. `stats` must print the difference between the bills. */
async function runOnAndOff(config, scriptFor, flags) {
  const [on, off] = [
    await installedMachine({ config, ...(flags && { flags }) }),
    await newMachine(),
  ];
  const [results] = await Promise.all(
    [on, off].map(async (machine) => machine.claude(await scriptFor(machine))),
  );

  const stats = await on.turbo('stats', '--json');
  const difference = billOf(off.api) - billOf(on.api);
  console.log(`stats says ${stats.saved_usd}, and the bills differ by ${difference.toFixed(6)}`);
  expect(stats.cost_usd).toBeCloseTo(billOf(on.api), 4);
  expect(Math.abs(stats.saved_usd / difference - 1)).toBeLessThan(0.05);
  expect((await on.counters()).failures).toBe(0);
  const analysis = await on.turbo('analyze', join(off.home, '.claude', 'projects'), '--json');
  console.log(`analyze says ${analysis.saved_usd} of the run without us`);
  return { on, off, results, stats, analysis };
}

async function everydayWork(machine) {
  const file = machine.file('a.ts', numberedLines(200));
  const long = machine.file(
    'long.ts',
    numberedLines(900, (n) => `// Remark ${n} on how the total is worked out.`),
  );
  machine.file('bin/go', `#!/bin/sh\ncat <<'END'\n${failingTestRun()}END\nexit 1`);
  await machine.sh('chmod +x bin/go');
  return [read(file), bash('bin/go test -v'), read(long), read(file), ...reading(machine, 0, 4)];
}

test('standard makes the first request a quarter smaller, and stats prints the true saving', async () => {
  const { on, off, stats, analysis } = await runOnAndOff({}, everydayWork);

  expect(Math.abs(analysis.saved_usd / stats.saved_usd - 1)).toBeLessThan(0.05);
  const loadedBytes = ({ body }) =>
    JSON.stringify({ ...body, tools: body.tools.filter((tool) => !tool.defer_loading) }).length;
  const [first, plain] = [on.api.requests[0], off.api.requests[0]];
  expect(loadedBytes(first) / loadedBytes(plain)).toBeLessThan(0.75);
  expectAppendOnly(on.api.requests);
  expect(on.settings().autoCompactWindow).toBeUndefined();
  expect(stats.rules.map(({ id }) => id).sort()).toEqual([
    'C2_tool_prefix',
    'D1_log',
    'H1_redundant_read',
    'H2_large_read',
  ]);
  expect(await on.turbo('stats', '--by', 'day')).toMatch(/saved \$0\.\d+.*on a subscription/s);
  expect((await on.turbo('stats', '--since', '2999-01-01', '--json')).requests).toBe(0);
});

test('with hooks only, stats takes its usage from the transcript', async () => {
  const { stats, analysis } = await runOnAndOff({ profile: 'standard' }, everydayWork, [
    '--hooks-only',
  ]);

  expect(Math.abs(analysis.saved_usd / stats.saved_usd - 1)).toBeLessThan(0.05);
});

test('saver compacts at its budget, and stats prints the true saving', async () => {
  const config = { profile: 'saver' };
  const work = (machine) => [
    ...reading(machine, 0, 34).filter(({ name }) => name === 'Read'),
    ...Array.from({ length: 25 }, (_, n) => read(machine.file(`end-${n}`, 'end'))),
  ];
  const { on, off } = await runOnAndOff(config, work);

  const compactions = on.api.requests.filter(isCompaction);
  expect(on.settings().autoCompactWindow).toBe(200_000);
  expect(compactions).toHaveLength(1);
  expect(sizeOf(compactions[0])).toBeGreaterThan(150_000);
  expect(sizeOf(compactions[0])).toBeLessThan(200_000);
  expect(off.api.requests.some(isCompaction)).toBe(false);
  expect(await on.countsOf('C1_context_budget')).toEqual({ fires: 1, overrides: 0 });
});

test('max clears once after a cold gap, hits the cache ever after, and stats prints the true saving', async () => {
  const config = { profile: 'max', heuristics: NO_REFRESH };
  const work = (machine) => [
    ...reading(machine, 0, 11),
    () => void (machine.api.clockOffset += 3_600_000),
    ...pause(machine, { lifetime: 1, seconds: 1.1 }),
    ...reading(machine, 20, 5),
  ];
  const { on } = await runOnAndOff(config, work);

  const { requests } = on.api;
  const cold = requests.findIndex(({ cleared }) => cleared > 0);
  expect(requests[cold].usage.cache_read_input_tokens).toBe(0);
  expect(requests.slice(cold).map(({ cleared }) => cleared)).toEqual(Array(11).fill(18));
  for (let at = cold + 1; at < requests.length; at++) {
    expect(requests[at].usage.cache_read_input_tokens).toBe(sizeOf(requests[at - 1]));
  }
  expectAppendOnly(requests);

  const [reread] = await on.claude([read(`${on.project}/file-0.ts`)], { args: ['--continue'] });
  expect(reread.text).toContain('item0x200');
  expect((await on.countsOf('C3_cold_clear')).overrides).toBe(1);

  await on.turbo('stop', '--now');
  rmSync(join(on.turboHome, 'sessions'), { recursive: true });
  await on.claude([], { args: ['--continue'] });
  expect(requests.at(-1).cleared).toBe(18);
});

describe('C2', () => {
  test('a deferred tool can be loaded and called, which is an override', async () => {
    const machine = await installedMachine();

    const [, called] = await machine.claude([
      { name: 'ToolSearch', input: { query: 'select:ListAgents' } },
      { name: 'ListAgents', input: {} },
    ]);

    const [first, , last] = machine.api.requests;
    expect(deferredIn(first)).toContain('ListAgents');
    expect(first.body.tools.find(({ name }) => name === 'ToolSearch').description).toContain(
      'ListAgents (list',
    );
    expect(last.raw.toString()).toContain('{"type":"tool_reference","tool_name":"ListAgents"}');
    expect(called.isError).toBe(false);
    expectAppendOnly(machine.api.requests);
    expect(await machine.countsOf('C2_tool_prefix')).toEqual({ fires: 1, overrides: 1 });
  });

  test('a conversation from before the install is left alone, even beside one that opened alike', async () => {
    const machine = await newMachine();
    await machine.claude([]);
    const earlier = machine.api.requests[0].headers['x-claude-code-session-id'];
    await machine.turbo('install');
    await machine.claude([]);

    await machine.claude([], { args: ['--resume', earlier] });

    expect(machine.api.requests.map((request) => deferredIn(request).includes('Workflow'))).toEqual(
      [false, true, false],
    );
  });

  test('a conversation and its forks keep their choice, whatever the profile becomes', async () => {
    const machine = await installedMachine();
    await machine.claude([]);
    await machine.turbo('profile', 'off');
    await machine.crashAndRecover();

    await machine.claude([bash('true')], { args: ['--continue', '--fork-session'] });
    expect(machine.api.requests.map((request) => deferredIn(request).includes('Workflow'))).toEqual(
      [true, true, true],
    );
    await machine.claude([]);
    await machine.turbo('profile', 'standard');
    await machine.claude([], { args: ['--continue'] });

    expect(machine.api.requests.slice(3).flatMap(deferredIn)).not.toContain('Workflow');
    expect(machine.api.requests.map(({ status }) => status)).toEqual(Array(5).fill(200));
  });
});

test.each([
  ['C2_tool_prefix', 'Also deferred', 'defer_loading is not allowed here'],
  ['C3_cold_clear', 'clear_tool_uses', 'context_management: unknown edit'],
  ['C4_keep_warm', '"max_tokens":0', 'max_tokens must be at least 1'],
])(
  '%s turns itself off when the API refuses it, and the work goes on',
  async (rule, mark, message) => {
    const heuristics = rule === 'C3_cold_clear' ? { ...NO_REFRESH, [rule]: { threshold: 1 } } : {};
    const machine = await installedMachine({
      config: { profile: 'max', heuristics },
    });
    let refusals = 0;
    machine.api.intercept = ({ raw }, response) => {
      if (raw.includes(mark)) sendError(response, 400, 'invalid_request_error', message);
      return raw.includes(mark) && ++refusals;
    };

    const results = await machine.claude([
      ...reading(machine, 0, 3),
      ...pause(machine, { lifetime: 3, seconds: 3.1 }),
      bash('echo end'),
    ]);

    expect(results.at(-1).text).toBe('end');
    expect(refusals).toBe(1);
    expect((await machine.turbo('params', '--json')).sources[rule]).toBe('self-check');
    expect(await machine.turbo('status')).toContain(`${rule} has turned itself off`);
  },
);

describe('C4', () => {
  const refreshesOf = ({ api }) => api.requests.filter(({ body }) => body.max_tokens === 0);

  async function machineOnMax(config = {}) {
    const machine = await installedMachine({ config: { cache_lifetime_seconds: 4, ...config } });
    machine.api.cacheLifetime = 4000;
    expect(await machine.turbo('profile', 'max')).toContain('spends your money');
    return machine;
  }

  test('one refresh bridges a pause, an unused one is an override, and the end stops it', async () => {
    const machine = await machineOnMax();

    await machine.claude([bash('sleep 4.1'), bash('sleep 8.1')]);
    await sleep(3000);

    const [first, refresh, bridged, , cold] = machine.api.requests;
    expect(refreshesOf(machine)).toHaveLength(2);
    expect(refresh.usage.cache_read_input_tokens).toBe(sizeOf(first));
    expect(bridged.usage.cache_read_input_tokens).toBe(sizeOf(first));
    expect(cold.usage.cache_read_input_tokens).toBe(0);
    expect(await machine.countsOf('C4_keep_warm')).toEqual({ fires: 2, overrides: 1 });
    const { saved_usd } = (await machine.turbo('stats', '--json')).rules.find(
      ({ id }) => id === 'C4_keep_warm',
    );
    const refreshes = sizeOf(first) + sizeOf(bridged);
    expect(saved_usd).toBeCloseTo((sizeOf(first) * (5 - 0.2) - refreshes * 0.2) / 1e6, 4);
    expect((await machine.run('grep', ['-r', 'sk-ant-dummy', machine.turboHome])).code).toBe(1);
  });

  test.each([
    ['the daily cap is reached', { keep_warm_daily_usd: 0.001 }, {}],
    [
      'the credential is not an API key',
      {},
      { ANTHROPIC_API_KEY: '', ANTHROPIC_AUTH_TOKEN: 'dummy' },
    ],
  ])('nothing is spent when %s', async (_why, config, env) => {
    const machine = await machineOnMax(config);
    await machine.claude([bash('sleep 3.2')], { env });
    expect(refreshesOf(machine)).toEqual([]);
  });
});

test('CLAUDE_TURBO=off changes nothing for one run', async () => {
  const machine = await installedMachine();

  const results = await machine.claude((await everydayWork(machine)).slice(0, 4), {
    env: { CLAUDE_TURBO: 'off' },
  });

  expect(results).toHaveLength(4);
  expect(machine.api.requests.at(-1).raw.toString()).not.toMatch(/\[claude-turbo|by claude-turbo/);
  await machine.claude([]);
  expect(deferredIn(machine.api.requests.at(-1))).toContain('Workflow');
});

test("the budget follows the profile, and the user's own wins", async () => {
  const own = '{\n  "model": "opus"\n}\n';
  const machine = await installedMachine({ settings: own });
  const budgetUnder = async (profile) => {
    await machine.turbo('profile', profile);
    return machine.settings().autoCompactWindow;
  };

  expect([
    await budgetUnder('saver'),
    await budgetUnder('standard'),
    await budgetUnder('max'),
  ]).toEqual([200_000, undefined, 150_000]);
  await machine.turbo('uninstall');
  expect(readFileSync(machine.settingsPath, 'utf8')).toBe(own);

  await machine.turbo('install');
  machine.put(machine.settingsPath, { ...machine.settings(), autoCompactWindow: 400_000 });
  expect([await budgetUnder('saver'), await budgetUnder('off')]).toEqual([400_000, 400_000]);
  await machine.turbo('uninstall');
  expect(machine.settings()).toEqual({ model: 'opus', autoCompactWindow: 400_000 });
});

test("the status line shows savings, context and cache time after the user's own", async () => {
  const own = { type: 'command', command: `echo "it's $(grep -c session_id)"`, padding: 1 };
  const machine = await installedMachine({ settings: { statusLine: own } });
  await machine.claude([]);
  const session_id = machine.api.requests[0].headers['x-claude-code-session-id'];

  const { stdout } = await machine.run('sh', ['-c', machine.settings().statusLine.command], {
    input: JSON.stringify({ session_id }),
  });

  const context = Math.round(sizeOf(machine.api.requests[0]) / 1000);
  expect(stdout).toBe(`it's 1  turbo saved $0.03 · ${context}k context · cache cold in 4m\n`);
  await machine.turbo('install', '--no-status-line');
  await machine.turbo('install');
  expect(machine.settings().statusLine).toEqual(own);
});
