import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { locateManagedSettings } from '../../platform/managed-settings.ts';
import { liveSettings } from './live-settings.ts';
import { machinePrices, pricingFaults } from './machine-prices.ts';

const MODEL = 'claude-opus-5';
const REMOTE = '.claude/remote-settings.json';
const MAIN = 'managed/managed-settings.json';
const dropIn = (name) => `managed/managed-settings.d/${name}.json`;
const times = (multiplier) => JSON.stringify({ modelPricing: { multiplier } });
const rowFor = (model) => {
  const row = { input: 1, output: 1, cacheRead: 1, cacheWrite: 1 };
  return JSON.stringify({ modelPricing: { overrides: { [model]: row } } });
};

test.each([
  ["the user's own settings do not count", { '.claude/settings.json': times(2) }, 5],
  ['a managed file counts', { [MAIN]: times(2) }, 10],
  ['also with a byte-order mark', { [MAIN]: `\ufeff${times(2)}` }, 10],
  ['the last drop-in wins', { [MAIN]: times(2), [dropIn(2)]: times(4), [dropIn(1)]: times(3) }, 20],
  [
    'drop-ins add rows and a multiplier',
    { [MAIN]: rowFor(MODEL), [dropIn(1)]: rowFor('other'), [dropIn(2)]: times(3) },
    3,
  ],
  ["the account's settings replace the files", { [MAIN]: rowFor(MODEL), [REMOTE]: times(3) }, 15],
  ['a faulty file is skipped', { [MAIN]: times(2), [dropIn(1)]: '{,' }, 10],
])('%s', (_name, files, input) => {
  const { put, paths } = scratchHome();
  for (const [name, text] of Object.entries(files)) put(name, text);
  const managed = locateManagedSettings(paths.claude, join(paths.user, 'managed'));
  expect(machinePrices(paths, { prices: {} }, managed).priceOf(MODEL).input).toBe(input);
});

test.each([
  [times(2), []],
  ['{\n,', [expect.stringMatching(/remote-settings\.json is not valid JSON: .* on line 2/)]],
  [times('0.85'), [expect.stringMatching(/^modelPricing\.multiplier .* is invalid/)]],
  [
    rowFor('a').replace('1', '-1'),
    [expect.stringMatching(/^modelPricing\.overrides\.a .* is invalid/)],
  ],
])('the faults of %j are named', (text, faults) => {
  const { put, paths } = scratchHome();
  put(REMOTE, text);
  expect(pricingFaults(paths)).toEqual(faults);
});

test('the daemon follows a change of the contract', () => {
  const { put, paths } = scratchHome();
  const settings = liveSettings(paths);
  put(REMOTE, times(2));
  expect(settings().prices.priceOf(MODEL).input).toBe(10);
  put(REMOTE, times(0.5));
  expect(settings().prices.priceOf(MODEL).input).toBe(2.5);
});
