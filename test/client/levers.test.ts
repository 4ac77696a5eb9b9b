import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { expectAppendOnly } from '../rig/api-client.ts';
import {
  defers,
  everydayWork,
  isCompaction,
  NO_REFRESH,
  pause,
  reading,
  runOnAndOff,
  sizeOf,
} from '../rig/lever-work.ts';
import { newMachine, numberedLines } from '../rig/machine.ts';
import { sharedMachines } from '../rig/shared-machine.ts';
import { bash, read, sendError, write } from '../rig/stand-in-api.ts';

describe.each([
  ['the plugin', []],
  ['the proxy', ['--proxy']],
])('through %s', (_name, flags) => {
  const isProxy = flags.length > 0;
  const machineWith = sharedMachines(flags);

  test('standard makes the first request a quarter smaller, and stats prints the true saving', async () => {
    const { on, off, stats, analysis } = await runOnAndOff(await machineWith(), everydayWork);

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
    expect(await on.turbo('stats', '--by', 'day')).toMatch(/saved \$0\.\d+.*\nDay \(UTC\) /s);
    expect((await on.turbo('stats', '--since', '2999-01-01', '--json')).requests).toBe(0);
  });

  test('saver compacts at its budget, and stats prints the true saving', async () => {
    const config = { profile: 'saver' };
    const work = (machine) => [
      ...reading(machine, 0, 34).filter(({ name }) => name === 'Read'),
      ...Array.from({ length: 25 }, (_, n) => read(machine.file(`end-${n}`, 'end'))),
    ];
    const { on, off } = await runOnAndOff(await machineWith({ config }), work);

    const compactions = on.api.requests.filter(isCompaction);
    expect(on.settings().autoCompactWindow).toBe(isProxy ? 200_000 : undefined);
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
    const { on } = await runOnAndOff(await machineWith({ config }), work);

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

  test('max clears the inputs of old writes too, and stats prints the true saving', async () => {
    const config = { profile: 'max', heuristics: NO_REFRESH };
    const work = (machine) => [
      ...Array.from({ length: 11 }, (_, n) =>
        write(join(machine.project, `${n}.ts`), numberedLines(200)),
      ),
      () => void (machine.api.clockOffset += 3_600_000),
      ...pause(machine, { lifetime: 1, seconds: 1.1 }),
      ...reading(machine, 0, 2),
    ];
    const { on, off } = await runOnAndOff(await machineWith({ config }), work);

    const [before, last] = on.api.requests.slice(-2);
    expect(sizeOf(off.api.requests.at(-1)) - sizeOf(last)).toBeGreaterThan(25_000);
    expect(last.usage.cache_read_input_tokens).toBe(sizeOf(before));
    expectAppendOnly(on.api.requests);
  });

  describe('C2', () => {
    test('a deferred tool can be loaded and called, which is an override', async () => {
      const machine = await machineWith();

      const [, called] = await machine.claude([
        { name: 'ToolSearch', input: { query: 'select:ListAgents' } },
        { name: 'ListAgents', input: {} },
      ]);

      const [first, , last] = machine.api.requests;
      expect(defers('ListAgents')(first)).toBe(true);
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
      await machine.turbo('install', ...flags);
      await machine.claude([]);

      await machine.claude([], { args: ['--resume', earlier] });

      expect(machine.api.requests.map(defers('Workflow'))).toEqual([false, true, false]);
    });

    test('a conversation and its forks keep their choice, whatever the profile becomes', async () => {
      const machine = await machineWith();
      await machine.claude([]);
      await machine.turbo('profile', 'off');
      await machine.crashAndRecover();

      await machine.claude([bash('true')], { args: ['--continue', '--fork-session'] });
      expect(machine.api.requests.map(defers('Workflow'))).toEqual([true, true, true]);
      await machine.claude([]);
      await machine.turbo('profile', 'standard');
      await machine.claude([], { args: ['--continue'] });

      expect(machine.api.requests.slice(3).map(defers('Workflow'))).toEqual([false, false]);
      expect(machine.api.requests.map(({ status }) => status)).toEqual(Array(5).fill(200));
    });
  });

  test.each([
    ...(isProxy
      ? [['C2_tool_prefix', 400, 'Also deferred', 'defer_loading is not allowed here']]
      : []),
    ['C3_cold_clear', 400, 'clear_tool_uses', 'context_management: unknown edit'],
    ['C3_cold_clear', 403, 'clear_tool_uses', 'Blocked by policy'],
    ['C4_keep_warm', 400, '"max_tokens":0', 'max_tokens must be at least 1'],
  ])(
    '%s turns itself off when the API refuses it with %i, and the work goes on',
    async (rule, status, mark, message) => {
      const heuristics =
        rule === 'C3_cold_clear' ? { ...NO_REFRESH, [rule]: { threshold: 1 } } : {};
      const machine = await machineWith({
        config: { profile: 'max', heuristics },
      });
      let refusals = 0;
      machine.api.intercept = ({ raw }, response) => {
        if (raw.includes(mark)) sendError(response, status, 'invalid_request_error', message);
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

  test('CLAUDE_TURBO=off changes nothing for one run', async () => {
    const machine = await machineWith();

    const results = await machine.claude((await everydayWork(machine)).slice(0, 4), {
      env: { CLAUDE_TURBO: 'off' },
    });

    expect(results).toHaveLength(4);
    expect(machine.api.requests.at(-1).raw.toString()).not.toMatch(
      /\[claude-turbo|by claude-turbo/,
    );
    await machine.claude([]);
    expect(defers('Workflow')(machine.api.requests.at(-1))).toBe(true);
  });
});
