import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { MAX_ADDRESSES, RateLimit } from './rate-limit.ts';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

test('an address waits for the end of the minute, and others do not', () => {
  const limit = new RateLimit(2);
  expect([limit.take('10.0.0.1'), limit.take('10.0.0.1')]).toEqual([0, 0]);
  vi.advanceTimersByTime(45_000);
  expect([limit.take('10.0.0.1'), limit.take('10.0.0.2')]).toEqual([15, 0]);
  vi.advanceTimersByTime(15_000);
  expect(limit.take('10.0.0.1')).toBe(0);
});

test.each([
  ['2001:db8:0:1::1', '2001:DB8::1:a:b:c:d', 60],
  ['2001:db8::1', '2001:db8:0:0:ffff::', 60],
  ['2001:db8:0:1::1', '2001:db8:0:2::1', 0],
  ['::ffff:10.0.0.1', '::ffff:10.0.0.2', 0],
])('after %s, %s waits %i s', (first, second, seconds) => {
  const limit = new RateLimit(1);
  limit.take(first);
  expect(limit.take(second)).toBe(seconds);
});

test('a full table still limits those in it, and lets newcomers pass', () => {
  const limit = new RateLimit(1);
  for (let n = 0; n < MAX_ADDRESSES; n++) limit.take(`address ${n}`);
  expect([limit.take('address 0'), limit.take('new'), limit.take('new')]).toEqual([60, 0, 0]);
});
