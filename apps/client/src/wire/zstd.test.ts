import fc from 'fast-check';
import { expect, test } from 'vitest';
import { zstdOf, zstdOfSpaces } from '../../../../test/rig/zstd.ts';
import { decompress } from './request-body.ts';

test('a body is unpacked up to the limit of a request, and no further', () => {
  expect(decompress(zstdOfSpaces(256), 'zstd')).toHaveLength(32 * 1024 * 1024);
  expect(decompress(zstdOfSpaces(257), 'zstd')).toBeUndefined();
});

test('a frame that asks for a huge window is not read', () => {
  expect(String(decompress(zstdOf('hi', 21), 'zstd'))).toBe('hi');
  expect(decompress(zstdOf('hi', 30), 'zstd')).toBeUndefined();
});

test('a frame that is cut off gives nothing, and never a part', () => {
  const whole = zstdOf('{"input":[]}');
  fc.assert(
    fc.property(fc.nat(whole.length - 1), (length) => {
      expect(decompress(whole.subarray(0, length), 'zstd')).toBeUndefined();
    }),
  );
});
