import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { findTranscripts } from '../../apps/client/src/agents/claude-code/transcripts/find.ts';
import { expectAppendOnly } from '../rig/api-client.ts';
import {
  modelledSaving,
  NO_DEFERRAL,
  SCALED_DOWN,
  putTranscripts,
  scaleDown,
  workWith,
} from '../rig/cache-work.ts';
import { refreshesOf, sizeOf, workOnAndOff } from '../rig/lever-work.ts';
import { installedMachine, newMachine } from '../rig/machine.ts';
import { sharedMachines } from '../rig/shared-machine.ts';
import { bash } from '../rig/stand-in-api.ts';
import { hasTerminal, openTerminal } from '../rig/terminal.ts';

const CONSENT = { ...NO_DEFERRAL, C4_keep_warm: { enabled: true, threshold: 1 } };
/** Longer than it takes for a refresh to fall due. */
const PAST_DUE_MS = 5200;
const SHORTER = { cache_lifetime_seconds: 3 };

describe.each([
  ['the plugin', []],
  ['the proxy', ['--proxy']],
])('through %s', (_name, flags) => {
  const machineWith = sharedMachines(flags);
  const consenting = (config = {}) =>
    machineWith({ config: { ...SCALED_DOWN, heuristics: CONSENT, ...config } });

  test.each([
    ['a pause during a tool', 1],
    ['a pause before a prompt', 1],
    ['a conversation left open', -1],
  ])('%s: the bill is as the model says, and so is stats', async (pause, sign) => {
    const { on, off, difference } = await workOnAndOff(await consenting(), workWith(pause));

    expect(Math.sign(difference)).toBe(sign);
    const [refresh, ...more] = refreshesOf(on);
    expect([refresh.usage.cache_creation_input_tokens, more]).toEqual([0, []]);
    const turns = on.api.requests.filter((request) => request !== refresh);
    expect(turns).toHaveLength(off.api.requests.length);
    expectAppendOnly(turns);
    for (const path of findTranscripts(join(on.home, '.claude/projects')).files) {
      expect(readFileSync(path, 'utf8')).not.toMatch(/keeps the prompt cache warm|"max_tokens":0/);
    }
    expect(await on.countsOf('C4_keep_warm')).toMatchObject({ fires: 1 });
    expect((await on.run('grep', ['-r', 'sk-ant-dummy', on.turboHome])).code).toBe(1);

    // A transcript does not show that a conversation was closed, so replay refreshes after each.
    const lastRefresh = sign > 0 ? sizeOf(turns.at(-1)) * 0.2e-6 : 0;
    const { dollars } = await modelledSaving(off, 'C4_keep_warm', { threshold: 1 });
    expect((dollars + lastRefresh) / difference).toBeCloseTo(1, 1);
  });

  test('the threshold does not hold while a tool is at work, and the end stops the refreshes', async () => {
    const machine = await consenting();
    scaleDown(machine);

    await machine.claude([bash('sleep 10.5')]);
    await sleep(PAST_DUE_MS);

    const [first, , , last, ...more] = machine.api.requests;
    expect([refreshesOf(machine).length, more]).toEqual([2, []]);
    expect(last.usage.cache_read_input_tokens).toBe(sizeOf(first));
  });

  test('a miss stops the refreshes of that conversation', async () => {
    const machine = await consenting();
    machine.api.cacheLifetime = 1000;
    await machine.claude([bash('sleep 8.5'), bash('sleep 4.5')]);
    expect(refreshesOf(machine).map(({ usage }) => usage.cache_read_input_tokens)).toEqual([0]);
  });

  test('nothing is sent after the machine has slept', async () => {
    const machine = await consenting(SHORTER);
    const talk = machine.converse();
    await talk.say();
    const sleepers = [talk.pid, await machine.pid()];

    for (const pid of sleepers) process.kill(pid, 'SIGSTOP');
    await sleep(3100);
    for (const pid of sleepers) process.kill(pid, 'SIGCONT');
    await sleep(1500);

    await talk.end();
    expect(refreshesOf(machine)).toEqual([]);
  });

  test.each([
    ['without consent', { heuristics: {} }, {}],
    ['past the daily cap', { keep_warm_daily_usd: 0.001 }, {}],
    ['for a subscription', {}, { ANTHROPIC_API_KEY: '', CLAUDE_CODE_OAUTH_TOKEN: 'dummy' }],
    ['with only a bearer token', {}, { ANTHROPIC_API_KEY: '', ANTHROPIC_AUTH_TOKEN: 'dummy' }],
  ])('nothing is sent %s', async (_why, config, env) => {
    const machine = await consenting({ ...SHORTER, long_cache_lifetime_seconds: 3, ...config });
    await machine.claude([bash('sleep 2.6')], { env });
    expect(refreshesOf(machine)).toEqual([]);
  });

  test('a refresh goes with the key from apiKeyHelper', async () => {
    const machine = await consenting();
    const args = ['--settings', '{"apiKeyHelper":"echo sk-ant-from-helper"}'];
    await machine.claude([bash('sleep 5')], { args, env: { ANTHROPIC_API_KEY: '' } });
    expect(refreshesOf(machine).map(({ headers }) => headers['x-api-key'])).toEqual([
      'sk-ant-from-helper',
    ]);
  });
});

test('a subagent in the background counts as pending work', async () => {
  const machine = await installedMachine({ config: { ...SCALED_DOWN, heuristics: CONSENT } });
  machine.api.subagentScript = [bash('sleep 10.5')];
  const input = { description: 'Wait', prompt: 'Wait.', subagent_type: 'general-purpose' };
  await machine.claude([{ name: 'Agent', input: { ...input, run_in_background: true } }]);
  expect(refreshesOf(machine)).toHaveLength(2);
});

test('--keep-warm says yes in any profile, and --no-keep-warm wins over max', async () => {
  const machine = await installedMachine({ flags: ['--keep-warm'] });
  const capUnder = async (profile) =>
    (await machine.turbo('profile', profile, '--json')).keep_warm_daily_usd;
  expect([await capUnder('standard'), await capUnder('off')]).toEqual([1, 0]);

  await machine.turbo('install', '--no-keep-warm');
  await machine.turbo('install');
  expect(await machine.turbo('profile', 'max')).toContain('You have said no');
  machine.configure(SHORTER);
  await machine.claude([bash('sleep 2.6')]);
  expect(refreshesOf(machine)).toEqual([]);
});

test.runIf(hasTerminal).each([
  ['y', 1],
  ['no', 0],
])(
  'install asks once, with the figure and the cap, and takes %j for an answer',
  async (answer, cap) => {
    const machine = putTranscripts(await newMachine());
    const twice =
      'claude-turbo install && echo AGAIN && claude-turbo install && echo DONE; sleep 60';
    const terminal = await openTerminal(machine, ['sh', '-c', twice]);
    await terminal.waitFor(
      /up to \$1\.00 a day.*would have saved \$\d\.\d\d \(\d+\.\d%\).*warm\? \[/s,
    );
    await terminal.type(answer);
    await terminal.waitFor('DONE');

    expect((await terminal.screen()).split('AGAIN')[1]).not.toContain('warm?');
    expect((await machine.turbo('profile', '--json')).keep_warm_daily_usd).toBe(cap);
  },
);

test('C3 and C4 stand down on signed requests, and status says why', async () => {
  const machine = await installedMachine({ config: { profile: 'max', ...SHORTER } });
  const env = { ANTHROPIC_CUSTOM_HEADERS: 'x-amz-date: 20260101T000000Z' };

  await machine.claude([bash('sleep 2.6')], { env });

  expect(refreshesOf(machine)).toEqual([]);
  expect(await machine.turbo('status')).toMatch(
    /C3_cold_clear and C4_keep_warm cannot act.*signed/,
  );
  await machine.claude([]);
  expect(await machine.turbo('status')).not.toContain('cannot act');
});
