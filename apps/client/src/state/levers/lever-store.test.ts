import { expect, test } from 'vitest';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { configSchema } from '../config/schema.ts';
import { loadHeuristics } from '../params/effective.ts';
import { LeverStore } from './lever-store.ts';

test('a lever that keeps costing more than it saves turns off, until a profile is chosen again', () => {
  const { paths } = scratchHome();
  const store = new LeverStore(paths);
  const isOnAfter = (...amounts) => {
    for (const dollars of amounts) store.note({ C4_keep_warm: dollars });
    store.flush();
    return loadHeuristics(paths, configSchema.parse({ profile: 'max' })).C4_keep_warm.enabled;
  };

  expect(isOnAfter(1, ...Array(12).fill(-0.25))).toBe(true);
  expect(isOnAfter(-0.25)).toBe(false);
  store.reset();
  expect(isOnAfter()).toBe(true);
});

test('spending stops at the daily cap, across restarts', () => {
  const { paths } = scratchHome();
  const spend = (dollars) => new LeverStore(paths).spend(dollars, 1);
  expect([spend(0.5), spend(0.5), spend(0.01)]).toEqual([true, true, false]);
});
