import { noUsage, PriceTable } from '@claude-turbo/billing';
import { expect, test } from 'vitest';
import { Meter } from './meter.ts';
import { newMeterState } from './state.ts';

// Sonnet 4.6, in millionths of a dollar a token.
const [WRITE, READ, OUTPUT] = [3.75, 0.3, 15];
const MODEL = 'claude-sonnet-4-6';
const FIRE = { callId: 'a', rule: 'D1_log', threshold: 10 };
const BUDGET = { callId: '', rule: 'C1_context_budget', threshold: 200_000 };

function newMeter(window = 1e6) {
  const state = { ...newMeterState(), window };
  const outlet = { prices: new PriceTable(), now: () => 0, enter: () => undefined };
  const meter = new Meter(state, 'main', outlet);
  const request = (cacheRead, cacheWrite5m, more = {}) =>
    meter.request({
      sentAt: 0,
      endedAt: 0,
      model: MODEL,
      usage: { ...noUsage(), cacheRead, cacheWrite5m },
      ...more,
    });
  request(0, 10_000);
  return { meter, request, saved: () => Math.round(state.savedUsd * 1e6) };
}

test('a saving is written once, then read, and written again when the cache has gone cold', () => {
  const { meter, request, saved } = newMeter();
  meter.event({ kind: 'fire', ...FIRE, savedTokens: 1000 });
  request(10_000, 500);
  request(10_500, 500);
  request(0, 11_500, { sentAt: 400_000 });
  expect(saved()).toBe(1000 * (WRITE + READ + WRITE));
});

test('an override takes the saving back, and costs a round trip', () => {
  const { meter, request, saved } = newMeter();
  meter.event({ kind: 'fire', ...FIRE, savedTokens: 1000 });
  request(10_000, 0);
  meter.event({ kind: 'override', ...FIRE, returnedTokens: 1000 });
  request(10_000, 1000);
  expect(saved()).toBe(-(10_000 * READ + 480 * OUTPUT));
});

test("real usage corrects the engine's estimate of tokens", () => {
  const { meter, request, saved } = newMeter();
  meter.event({ kind: 'fire', ...FIRE, savedTokens: 1000 });
  request(10_000, 0, { textBytes: 58_000 });
  expect(saved()).toBe(500 * WRITE);
});

test("a compaction that is not ours ends a saving, and ours is paid for and ends at the model's window", () => {
  const { meter, request, saved } = newMeter(200_000);
  meter.event({ kind: 'fire', ...FIRE, savedTokens: 1000 });
  meter.compactionEnded(undefined);
  request(0, 100_000);
  expect(saved()).toBe(0);

  meter.compactionBegins(true);
  request(100_000, 0);
  meter.compactionEnded(BUDGET);
  request(0, 20_000);
  expect(saved()).toBe(-20_000 * WRITE);
  request(20_000, 60_000);
  request(80_000, 10_000);
  expect(saved()).toBe(-20_000 * WRITE + 80_000 * READ);
});

test('the ninth file read again after our compaction overrides it', () => {
  const { meter } = newMeter();
  const files = Array.from({ length: 10 }, (_, n) => `/f${n}`);
  for (const file of files) meter.fileRead(file, 10);
  meter.compactionBegins(true);
  meter.compactionEnded(BUDGET);
  expect(
    files
      .map((file) => meter.fileRead(file, 10))
      .map(Boolean)
      .indexOf(true),
  ).toBe(8);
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
  const { meter, request, saved } = newMeter();
  meter.event({ kind: 'fire', ...FIRE, savedTokens: 1000 });
  request(10_000, 500, { sentAt: -1, holds: () => true });
  request(10_000, 0, { holds: () => false });
  request(10_000, 0, { holds: () => true });
  expect(saved()).toBe(1000 * WRITE);
});
