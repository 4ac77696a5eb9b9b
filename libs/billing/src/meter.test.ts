import { expect, test } from 'vitest';
import { Meter } from './meter.ts';
import { newMeterState } from './meter-state.ts';
import { noUsage } from './cost.ts';
import { PriceTable } from './prices.ts';
import { newSaving } from './saving.ts';

// Sonnet 4.6, in millionths of a dollar a token.
const [WRITE, READ, OUTPUT] = [3.75, 0.3, 15];
const MODEL = 'claude-sonnet-4-6';
const BUDGET = 'C1_context_budget';

function newMeter(compactsAt = 367_000) {
  const meter = new Meter(newMeterState(), { prices: new PriceTable(), compactsAt });
  const byRule = {};
  const add = (event) => {
    const { saved, miss } = meter.add(event);
    for (const rule in saved) byRule[rule] = (byRule[rule] ?? 0) + saved[rule] * 1e6;
    return { missed: miss?.tokens ?? 0 };
  };
  const request = (cacheRead, cacheWrite5m, more = {}) => {
    const usage = { ...noUsage(), cacheRead, cacheWrite5m };
    return add({ kind: 'request', sentAt: 0, endedAt: 0, model: MODEL, usage, ...more });
  };
  const fire = (more = {}) => {
    const saving = newSaving({ call: 'a', rule: 'D1_log', tokens: 1000, ...more });
    add({ kind: 'fire', saving });
    return saving;
  };
  const saved = (rule) =>
    Math.round(rule ? byRule[rule] : Object.values(byRule).reduce((a, b) => a + b, 0));
  request(0, 10_000);
  return { add, fire, request, saved };
}

test('a saving is written once, then read, and written again when the cache has gone cold', () => {
  const { fire, request, saved } = newMeter();
  fire();
  request(10_000, 500);
  request(10_500, 500);
  request(0, 11_500, { sentAt: 400_000 });
  expect(saved()).toBe(1000 * (WRITE + READ + WRITE));
});

test('an override takes the saving back, and costs a round trip', () => {
  const { add, fire, request, saved } = newMeter();
  const saving = fire();
  request(10_000, 0);
  add({ kind: 'override', saving });
  request(10_000, 1000);
  expect(saved()).toBe(-(10_000 * READ + 480 * OUTPUT));
});

test("real usage corrects the engine's estimate of tokens", () => {
  const { fire, request, saved } = newMeter();
  fire();
  request(10_000, 0, { textBytes: 58_000 });
  expect(saved()).toBe(500 * WRITE);
});

test("a compaction that is not ours ends a saving, and ours is paid for and ends at the model's window", () => {
  const { add, fire, request, saved } = newMeter(167_000);
  fire();
  add({ kind: 'compaction-ended' });
  request(0, 100_000);
  expect(saved()).toBe(0);

  add({ kind: 'compaction-started', rule: BUDGET });
  request(100_000, 0);
  add({ kind: 'compaction-ended' });
  request(0, 20_000);
  expect(saved()).toBe(-20_000 * WRITE);
  request(20_000, 60_000);
  request(80_000, 10_000);
  expect(saved()).toBe(-20_000 * WRITE + 80_000 * READ);
});

test.each([
  ['with an edit', [2000, 8500, { blame: 'x' }], 8000],
  ['with no edit near', [2000, 8500], 0],
  ['that is a hit', [10_000, 500, { blame: 'x' }], 0],
  ['after the cache expired', [2000, 8500, { blame: 'x', sentAt: 301_000 }], 0],
  ['on another model', [2000, 8500, { blame: 'x', model: 'claude-opus-5' }], 0],
  ['with a shorter history', [0, 3000, { blame: 'x' }], 0],
])('a miss %s', (_name, next, missed) => {
  const { request, saved } = newMeter();
  expect(request(...next).missed).toBe(missed);
  expect(saved()).toBeCloseTo(-missed * (WRITE - READ), 0);
});

test('a saving starts with the request that holds its result, and ends when a rewind drops that', () => {
  const { fire, request, saved } = newMeter();
  fire();
  request(10_000, 500, { sentAt: -1, holds: () => true });
  request(10_000, 0, { holds: () => false });
  request(10_000, 0, { holds: () => true });
  expect(saved()).toBe(1000 * WRITE);
});

test('our notice is paid for after an override too, and a second override costs nothing', () => {
  const { add, fire, request, saved } = newMeter();
  const saving = fire({ noticeTokens: 100 });
  request(10_000, 0);
  add({ kind: 'override', saving });
  add({ kind: 'override', saving });
  request(10_000, 1000);
  expect(saved()).toBe(-(10_000 * READ + 480 * OUTPUT) - 100 * (WRITE + READ));
});

test('a miss of only the newest messages leaves an old saving at the read price', () => {
  const { fire, request, saved } = newMeter();
  fire();
  request(10_000, 30_000);
  request(30_000, 10_000);
  expect(saved()).toBe(1000 * (WRITE + READ));
});

test('a refresh is paid for, and earns the miss that it prevents', () => {
  const { add, fire, request, saved } = newMeter();
  fire({ written: true });
  const usage = { ...noUsage(), cacheRead: 10_000 };
  add({ kind: 'refresh', rule: 'C4', sentAt: 270_000, endedAt: 270_000, model: MODEL, usage });
  request(10_000, 0, { sentAt: 400_000 });
  expect(saved('C4')).toBe(10_000 * (WRITE - READ) - 10_000 * READ);
  expect(saved('D1_log')).toBe(1000 * WRITE);
});

test('results that were cleared go on saving after our compaction, as part of it', () => {
  const { add, request, saved } = newMeter();
  request(10_000, 90_000, { cleared: { rule: 'C3', tokens: 40_000 } });
  add({ kind: 'compaction-started', rule: BUDGET });
  request(100_000, 0);
  add({ kind: 'compaction-ended' });
  request(0, 20_000);
  const before = saved(BUDGET);
  request(20_000, 0);
  expect(saved(BUDGET) - before).toBe((80_000 + 40_000) * READ);
});

test('a fork that only our refresh lets hit earns the miss, and the next request does not again', () => {
  const { add, request, saved } = newMeter();
  request(10_000, 40_000);
  const usage = { ...noUsage(), cacheRead: 50_000 };
  add({ kind: 'refresh', rule: 'C4', sentAt: 270_000, endedAt: 270_000, model: MODEL, usage });
  add({ kind: 'fork', sentAt: 360_000, endedAt: 360_000 });
  request(50_000, 0, { sentAt: 480_000 });
  expect(saved('C4')).toBe(Math.round(34_000 * (WRITE - READ) - 50_000 * READ));
});

test('the long lifetime pays more for each write, and earns each miss less the shared prefix', () => {
  const { add, saved } = newMeter();
  const request = (sentAt, cacheRead, cacheWrite1h) => {
    const usage = { ...noUsage(), cacheRead, cacheWrite1h };
    add({
      kind: 'request',
      sentAt,
      endedAt: sentAt,
      model: MODEL,
      usage,
      sharedPrefix: { tokens: 4000 },
    });
  };
  add({ kind: 'lifetime-chosen', rule: 'C5' });
  request(0, 10_000, 20_000);
  request(290_000, 30_000, 0);
  request(600_000, 30_000, 0);
  expect(saved('C5')).toBe(Math.round(26_000 * (WRITE - READ) - 20_000 * (6 - WRITE)));
});
