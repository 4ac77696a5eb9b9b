import { noUsage } from '@claude-turbo/billing';
import { expect, test } from 'vitest';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { createCore } from '../core.ts';
import { Pauses } from './pauses.ts';

const MODEL = 'claude-opus-5-5';
const [HIT, MISS] = [{ cacheRead: 20_000 }, { cacheWrite5m: 20_000 }];

function newDaemon() {
  const { paths, put } = scratchHome();
  put(paths.config, { profile: 'max' });
  const core = createCore(paths);
  const pauses = new Pauses(core, () => true);
  const sent = (counts) => {
    return { sentAt: Date.now(), endedAt: Date.now(), usage: { ...noUsage(), ...counts } };
  };
  /** Starts a pause, and returns whether a second refresh is planned after the first had this outcome. */
  const refresh = (session, status, counts, before = MISS) => {
    const who = { session, agent: 'main' };
    core.meter.addResponse(who, { kind: 'request', model: MODEL, ...sent(before) });
    pauses.start({ who, model: MODEL, paysByToken: true });
    expect(pauses.reserve(session)).toBe(true);
    return pauses.settle(session, { status, ...sent(counts) }) !== undefined;
  };
  const spent = () => core.leverStore.spentOn(Date.now());
  return { pauses, refresh, spent, isOn: () => core.settings().heuristics.C4_keep_warm.enabled };
}

test.each([
  ...[400, 403, 422].map((status) => [status, false]),
  ...[0, 401, 408, 429, 500, 529].map((status) => [status, true]),
])('after a refresh is answered with %i, C4 is on: %s', (status, staysOn) => {
  const { refresh, isOn } = newDaemon();
  expect([refresh('a', status), isOn()]).toEqual([false, staysOn]);
});

test('a miss ends the refreshes of its pause, and only the third turns C4 off', () => {
  const { pauses, refresh, isOn } = newDaemon();
  expect([refresh('a', 200, MISS), pauses.reserve('a')]).toEqual([false, false]);
  expect(refresh('b', 200, HIT)).toBe(true);
  expect([refresh('c', 200, MISS), isOn()]).toEqual([false, true]);
  expect([refresh('d', 200, MISS), isOn()]).toEqual([false, false]);
});

test.each([
  ['in fast mode', HIT, { ...MISS, fast: true }, 0.008],
  ['whose usage is lost', {}, MISS, 0.004],
])('a refresh %s counts in full against the cap', (_name, counts, before, dollars) => {
  const { refresh, spent } = newDaemon();
  refresh('a', 200, counts, before);
  expect(spent()).toBeCloseTo(dollars, 9);
});
