import fc from 'fast-check';
import { expect, test } from 'vitest';
import { shortNames } from './formats.ts';
import { clipped, widthOf, wrapped } from './layout.ts';
import { table } from './table.ts';

const word = fc.string({
  unit: fc.constantFrom(...'ab.é語🙂', 'e\u0301'),
  minLength: 1,
  maxLength: 15,
});
const sentence = fc.array(word, { maxLength: 40 }).map((words) => words.join(' '));

test('wrapping keeps every word whole and in order, within the width', () => {
  fc.assert(
    fc.property(sentence, fc.integer({ min: 40, max: 100 }), (text, width) => {
      const lines = wrapped(text, width).split('\n');
      expect(lines.join(' ')).toBe(text);
      expect(Math.max(...lines.map(widthOf))).toBeLessThanOrEqual(width);
    }),
  );
});

test.for([
  ['Do run "claude-turbo install --port N" now.', 'Do run\n"claude-turbo install --port N"\nnow.'],
  [
    'Daemon:  one two three four five six seven',
    'Daemon:  one two three four five\n         six seven',
  ],
  [`See /${'a'.repeat(50)} too.`, `See\n/${'a'.repeat(50)}\ntoo.`],
])('%s is wrapped where it can be', ([text, expected]) => {
  expect(wrapped(text, 32)).toBe(expected);
});

test('a wide character takes two columns, and a colour code none', () => {
  expect([widthOf('語a'), widthOf('\u001b[1me\u0301\u001b[22m')]).toEqual([3, 1]);
  expect([clipped('日本語です', 6), clipped('abcdef', 4, 'start')]).toEqual(['日本…', '…def']);
});

test('a table fits the screen by cutting its texts, and never its numbers', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(sentence, sentence, fc.nat()), { minLength: 1 }), (rows) => {
      const lines = table(['A', 'B', 'Count'], rows, { width: 60 }).split('\n');
      expect(Math.max(...lines.map(widthOf))).toBeLessThanOrEqual(60);
      expect(lines.slice(1).map((line) => Number(line.split(' ').at(-1)))).toEqual(
        rows.map((row) => row[2]),
      );
    }),
  );
});

test('a project is named by as much of its path as tells it from the others', () => {
  const folders = ['/home/a/shop', '/home/a/work/api', 'C:\\play\\api', '/'];
  expect([...shortNames(folders).values()]).toEqual(['shop', 'work/api', 'play/api', '/']);
});
