import fc from 'fast-check';
import { expect, it } from 'vitest';
import { splitLines } from './lines.ts';

function inChunks(text: string, size: number): Buffer[] {
  const bytes = Buffer.from(text);
  const count = Math.ceil(bytes.length / size);
  return Array.from({ length: count }, (_, at) => bytes.subarray(at * size, (at + 1) * size));
}

const jsonLines = fc.array(fc.string({ unit: 'grapheme' }).map((text) => JSON.stringify(text)));
const chunkSize = fc.integer({ min: 1, max: 40 });

it('gives the same lines wherever the chunks end', () => {
  fc.assert(
    fc.property(jsonLines, chunkSize, fc.constantFrom('\n', '\r\n'), (lines, size, end) => {
      const chunks = inChunks(lines.map((line) => line + end).join(''), size);
      expect([...splitLines(chunks)]).toEqual(lines.map((text) => ({ text, ended: true })));
    }),
  );
});

it('passes over exactly the lines that are longer than the limit', () => {
  fc.assert(
    fc.property(jsonLines, chunkSize, (lines, size) => {
      const read = [...splitLines(inChunks(lines.join('\n'), size), 12)];
      const expected = lines.map((line) => (Buffer.byteLength(line) > 12 ? undefined : line));
      expect(read.map(({ text }) => text)).toEqual(expected);
    }),
  );
});
