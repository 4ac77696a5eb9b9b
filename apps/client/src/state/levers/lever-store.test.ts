import { statSync } from 'node:fs';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { DAY_MS } from '../../platform/days.ts';
import { configSchema } from '../config/schema.ts';
import { resolveParams } from '../params/effective.ts';
import { liveSettings } from '../params/live-settings.ts';
import { LeverStore } from './lever-store.ts';

const C4 = 'C4_keep_warm';
const HOUR_MS = 3_600_000;

beforeEach(() => void vi.useFakeTimers({ toFake: ['Date'], now: Date.UTC(2027, 0, 1) }));
afterEach(() => void vi.useRealTimers());

const wait = (ms) => vi.setSystemTime(Date.now() + ms);

function newStore() {
  const { paths, put } = scratchHome();
  const store = new LeverStore(paths);
  const params = () => resolveParams(paths, configSchema.parse({ profile: 'max' }));
  const isOn = () => params().heuristics[C4].enabled;
  const note = (amounts, gap = HOUR_MS) => {
    for (const dollars of amounts) {
      wait(gap);
      store.note({ [C4]: dollars });
    }
    store.flush();
  };
  const daysOffAfterRefusal = () => {
    store.turnOff(C4, 'refused');
    const left = Date.parse(params().turned_off_until[C4]) - Date.now();
    wait(left - 1);
    expect(isOn()).toBe(false);
    wait(1);
    expect(isOn()).toBe(true);
    return left / DAY_MS;
  };
  return { paths, put, store, params, isOn, note, daysOffAfterRefusal };
}

const times = (count, dollars) => Array(count).fill(dollars);

test.each([
  ['two small losses', [-0.001, -0.0001], HOUR_MS, true],
  ['many losses that come to little', times(50, -0.05), HOUR_MS, true],
  ['a large loss in one afternoon', times(50, -0.5), 300_000, true],
  ['eleven large losses', times(11, -1), HOUR_MS, true],
  ['twelve losses that come to $3', times(12, -0.25), HOUR_MS, false],
  ['losses that a gain has made up for', [...times(11, -1), 11, ...times(11, -1)], HOUR_MS, true],
  ['losses after a far larger gain', [500, ...times(22, -1)], HOUR_MS, false],
])('after %s', (_name, amounts, gap, staysOn) => {
  const { note, isOn } = newStore();
  note(amounts, gap);
  expect(isOn()).toBe(staysOn);
});

test('params say why a lever is off and until when, and a new profile brings it back', () => {
  const { store, note, params, daysOffAfterRefusal } = newStore();
  note(times(12, -0.25));
  expect(params()).toMatchObject({
    sources: { [C4]: 'self-check' },
    turned_off: {
      [C4]: 'it cost $3.00 more than it saved, with losses on 12 occasions. It stays off until 2027-01-02 12:00 UTC',
    },
    turned_off_until: { [C4]: '2027-01-02T12:00:00.000Z' },
  });
  store.reset();
  expect(params().turned_off).toEqual({});
  expect(daysOffAfterRefusal()).toBe(1);
});

test('each wait is twice the last, until the lever has done well', () => {
  const { note, daysOffAfterRefusal } = newStore();
  note([5]);
  expect(Array.from({ length: 7 }, daysOffAfterRefusal)).toEqual([1, 2, 4, 8, 16, 32, 32]);
  note([0.5]);
  expect(daysOffAfterRefusal()).toBe(32);
  note([0.5, 0.5]);
  expect(daysOffAfterRefusal()).toBe(1);
});

test('what happens during a wait neither lengthens it nor counts against the next try', () => {
  const { store, note, isOn } = newStore();
  note(times(12, -1));
  store.turnOff(C4, 'refused');
  note(times(23, -1));
  expect(isOn()).toBe(false);
  note(times(11, -1));
  expect(isOn()).toBe(true);
});

test.each([
  ['two misses', 'mm', true],
  ['three misses', 'mhhmhm', false],
  ['three misses far apart', `m${'h'.repeat(18)}mm`, true],
])('refreshes with %s', (_name, outcomes, staysOn) => {
  const { store, isOn } = newStore();
  for (const outcome of outcomes) store.noteRefresh(C4, { missed: outcome === 'm' });
  expect(isOn()).toBe(staysOn);
});

test('an idle daemon notices the end of a wait', () => {
  const { paths, put, store } = newStore();
  put(paths.config, { profile: 'max' });
  const settings = liveSettings(paths);
  const isOnAfter = (ms) => {
    wait(ms);
    store.flush();
    return settings().heuristics[C4].enabled;
  };
  store.turnOff(C4, 'refused');
  expect([isOnAfter(0), isOnAfter(DAY_MS / 2), isOnAfter(DAY_MS / 2)]).toEqual([
    false,
    false,
    true,
  ]);
});

test.each([true, false])(
  'a lever that an earlier release turned off for good comes back in a day (file written again: %s)',
  (isWritten) => {
    const { paths, put, store, note, isOn } = newStore();
    put(paths.levers, {
      format_version: 1,
      off: { [C4]: 'the API answered a refresh with 401' },
      balance: { [C4]: -40 },
      spent: { date: '', usd: 0 },
      tool_use: [{ id: 's', offered: ['Workflow'], used: [] }],
    });
    vi.setSystemTime(statSync(paths.levers).mtimeMs + DAY_MS - 1000);
    if (isWritten) store.spend(0.01, 1);
    expect(isOn()).toBe(false);
    wait(2000);
    note(times(12, -0.01), 0);
    expect([isOn(), store.toolUse.length]).toEqual([true, 1]);
  },
);

test('spending stops at the daily cap, across restarts', () => {
  const { paths } = scratchHome();
  const spend = (dollars) => new LeverStore(paths).spend(dollars, 1);
  expect([spend(0.5), spend(0.5), spend(0.01)]).toEqual([true, true, false]);
});
