import fc from 'fast-check';
import { expect, test } from 'vitest';
import { clip } from './lines.ts';

test('clip never splits a character', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), fc.nat(12), (text, length) => {
      const clipped = clip(text, length);
      expect(text.startsWith(clipped) && clipped.isWellFormed()).toBe(true);
      expect(clipped.length).toBeGreaterThanOrEqual(Math.min(text.length, length - 1));
    }),
  );
});
