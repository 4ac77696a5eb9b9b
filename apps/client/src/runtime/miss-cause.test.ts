import { cacheAfter, noUsage } from '@claude-turbo/billing';
import { expect, test } from 'vitest';
import { largeMissOf } from './miss-cause.ts';

const SETUP = { effort: 'high', version: '2.1.353' };
const request = (seconds, usage, model = 'claude-opus-5-5') => ({
  sentAt: seconds * 1000,
  endedAt: seconds * 1000,
  model,
  usage: { ...noUsage(), ...usage },
});
const last = cacheAfter(request(0, { cacheWrite5m: 50_000 }), undefined);
const cold = { cacheRead: 16_000, cacheWrite5m: 36_000 };

test.each([
  ['pause', request(301, cold), {}],
  ['pause', request(301, cold, 'claude-opus-5'), { version: '2.1.354' }],
  ['model', request(10, cold, 'claude-opus-5'), { effort: 'low' }],
  ['upgrade', request(10, cold), { version: '2.1.354' }],
  ['fast_mode', request(10, { ...cold, fast: true }), {}],
  ['cache_lifetime', request(10, { cacheRead: 16_000, cacheWrite1h: 36_000 }), {}],
  ['effort', request(10, cold), { effort: 'low' }],
  ['unknown', request(299, cold), {}],
  ['unknown', request(10, cold), { effort: undefined, version: undefined }],
])('%s (case %#)', (cause, now, change) => {
  const miss = largeMissOf({ last, setup: SETUP }, now, { ...SETUP, ...change });
  expect(miss).toEqual({ cause, tokens: 34_000 });
});

test.each([
  ['a first request', undefined, cold],
  ['a large new result', last, { cacheRead: 50_000, cacheWrite5m: 40_000 }],
  ['a rewind', last, { cacheRead: 20_000, cacheWrite5m: 500 }],
])('%s is no miss', (_name, last, usage) => {
  expect(largeMissOf({ last }, request(10, usage), SETUP)).toBeUndefined();
});
