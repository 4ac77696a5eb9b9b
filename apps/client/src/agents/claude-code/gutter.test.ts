import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readBytes } from './gutter.ts';

const line = fc.string({ unit: 'grapheme', maxLength: 5 });

test('readBytes is the size of the text with its line numbers', () => {
  fc.assert(
    fc.property(
      fc.array(line, { minLength: 1 }),
      fc.integer({ min: 1, max: 1100 }),
      (lines, first) => {
        const numbered = lines.map((text, at) => `${first + at}\t${text}`).join('\n');
        expect(readBytes(lines.join('\n'), first)).toBe(Buffer.byteLength(numbered));
      },
    ),
  );
});

test('readBytes comes to an end for a line number that no file has', () => {
  expect(() => readBytes('a', Infinity)).not.toThrow();
});
