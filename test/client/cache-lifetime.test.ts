import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { giveHistory, modelledSaving, NO_DEFERRAL, SCALED_DOWN } from '../rig/cache-work.ts';
import { putTranscripts, WITH_BREAKS, workWith } from '../rig/cache-work.ts';
import { workOnAndOff } from '../rig/lever-work.ts';
import { installedMachine, newMachine } from '../rig/machine.ts';
import { sharedMachines } from '../rig/shared-machine.ts';
import { bash } from '../rig/stand-in-api.ts';

const machineWith = sharedMachines();
const isLong = ({ raw }) => raw.includes('"ttl":"1h"');
const SUBSCRIPTION = { ANTHROPIC_API_KEY: '', CLAUDE_CODE_OAUTH_TOKEN: 'dummy' };

async function machineWithBreaks() {
  const machine = await machineWith({ config: { ...SCALED_DOWN, heuristics: NO_DEFERRAL } });
  giveHistory(machine, WITH_BREAKS);
  return machine;
}

test.each([
  ['a pause during a tool', 1],
  ['a pause before a prompt', 1],
  ['a conversation left open', -1],
])('%s: the bill is as the model says, and so is stats', async (pause, sign) => {
  const { on, off, difference } = await workOnAndOff(await machineWithBreaks(), workWith(pause));

  expect(on.api.requests.every(isLong)).toBe(true);
  expect(Math.sign(difference)).toBe(sign);
  const { dollars } = await modelledSaving(off, 'C5_cache_lifetime', { past: WITH_BREAKS });
  expect(dollars / difference).toBeCloseTo(1, 1);
  expect(await on.countsOf('C5_cache_lifetime')).toEqual({ fires: 1, overrides: 0 });
});

test.each([
  ['a setting', { args: ['--settings', '{"promptCacheTtl":"5m"}'] }, false],
  ['a variable', { env: { CLAUDE_CODE_PROMPT_CACHE_TTL: '5m' } }, false],
  ['an hour of their own', { env: { ENABLE_PROMPT_CACHING_1H: '1' } }, true],
  ['a subscription', { env: SUBSCRIPTION }, true],
])("with %s, the user's lifetime stays and nothing is claimed", async (_name, options, long) => {
  const machine = await machineWithBreaks();
  await machine.claude([], options);
  expect(machine.api.requests.map(isLong)).toEqual([long]);
  expect((await machine.turbo('stats', '--json')).rules).toEqual([]);
});

test('a nested claude makes a choice of its own', async () => {
  const machine = await machineWithBreaks();
  const [printed] = await machine.claude([bash('env | grep CACHE_TTL')]);
  const inherited = Object.fromEntries(printed.text.split('\n').map((line) => line.split('=')));
  expect(inherited.CLAUDE_CODE_PROMPT_CACHE_TTL).toBe('1h');

  giveHistory(machine, []);
  await machine.claude([], { env: inherited });
  expect(machine.api.requests.map(isLong)).toEqual([true, true, false]);
});

test('a conversation keeps its lifetime through a resume, and loses the hour when the lever goes off', async () => {
  const machine = await machineWith({ config: SCALED_DOWN });
  await machine.claude([]);
  giveHistory(machine, WITH_BREAKS);
  await machine.claude([], { args: ['--continue'] });
  await machine.claude([]);
  giveHistory(machine, []);
  await machine.claude([], { args: ['--continue'] });
  machine.configure({ heuristics: { C5_cache_lifetime: { enabled: false } } });
  await machine.claude([], { args: ['--continue'] });

  const { requests } = machine.api;
  expect(requests.map(isLong)).toEqual([false, false, true, true, false]);
  expect(requests[4].usage.cache_read_input_tokens).toBeGreaterThan(10_000);
});

test('it learns from pauses as they happen', async () => {
  const machine = await machineWith({ config: { ...SCALED_DOWN, cache_lifetime_seconds: 1 } });
  for (let count = 0; count < 2; count++)
    await machine.claude([bash('sleep 1.1'), bash('sleep 1.1')]);
  await machine.claude([]);
  expect(machine.api.requests.map(isLong)).toEqual([...Array(6).fill(false), true]);
});

test('install reads the history from transcripts, and the plugin changes no setting', async () => {
  const machine = putTranscripts(await newMachine());
  expect(await machine.turbo('install')).toContain('get the one-hour cache');
  await machine.claude([]);
  expect(machine.api.requests.map(isLong)).toEqual([true]);
  expect(machine.settings().promptCacheTtl).toBeUndefined();
});

test('with hooks, install and profile write the setting, stats counts its cost, and uninstall takes it out', async () => {
  const own = '{\n  "model": "opus"\n}\n';
  const machine = putTranscripts(await newMachine());
  machine.put(machine.settingsPath, own);
  const ttlAfter = async (...command) => {
    await machine.turbo(...command);
    return machine.settings().promptCacheTtl;
  };
  expect(await ttlAfter('install', '--hooks-only')).toBe('1h');

  await machine.claude([bash('true'), bash('true')]);
  const written = machine.api.requests.map(({ usage }) => usage.cache_creation_input_tokens);
  const { saved_usd } = await machine.turbo('stats', '--json');
  expect(saved_usd).toBeCloseTo(-written.reduce((a, b) => a + b) * 3e-6, 4);

  expect([await ttlAfter('profile', 'off'), await ttlAfter('profile', 'saver')]).toEqual([
    undefined,
    '1h',
  ]);
  await machine.turbo('uninstall');
  expect(readFileSync(machine.settingsPath, 'utf8')).toBe(own);
});

test('with hooks, a run on a subscription is neither charged nor credited for our setting', async () => {
  const machine = putTranscripts(await newMachine());
  await machine.turbo('install', '--hooks-only');
  await machine.claude([bash('true')], { env: SUBSCRIPTION });
  expect(await machine.turbo('stats', '--json')).toMatchObject({ requests: 2, saved_usd: 0 });
});

test("with hooks, the user's own setting and a subscription are left alone", async () => {
  const machine = putTranscripts(await installedMachine({ flags: ['--hooks-only'] }));
  await machine.tryTurbo(['install'], { env: SUBSCRIPTION });
  expect(machine.settings().promptCacheTtl).toBeUndefined();
  machine.put(machine.settingsPath, { ...machine.settings(), promptCacheTtl: '5m' });
  await machine.turbo('install');
  expect(machine.settings().promptCacheTtl).toBe('5m');
});
