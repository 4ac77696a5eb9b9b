import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EventStream, parseEvent } from './event-stream.ts';
import { isEmptyHeartbeat } from './anthropic/heartbeat.ts';

const cuts = fc.array(fc.nat(), { maxLength: 12 });

function through(bytes, places, keep) {
  const ends = [0, ...places.map((at) => at % (bytes.length + 1)), bytes.length].sort(
    (a, b) => a - b,
  );
  const chunks = ends.slice(1).map((end, at) => bytes.subarray(ends[at], end));
  return buffer(Readable.from(chunks).pipe(new EventStream(keep)));
}

test('any bytes, cut anywhere, come out as they went in', async () => {
  const bytes = fc.array(fc.constantFrom(10, 13, 58, 100, 0xc3, 0xff), { maxLength: 60 });
  await fc.assert(
    fc.asyncProperty(bytes.map(Buffer.from), cuts, async (input, places) => {
      expect(await through(input, places, () => true)).toEqual(input);
    }),
  );
});

test('each event is seen whole, whatever its line breaks and wherever it is cut', async () => {
  const events = fc.array(fc.string({ unit: 'grapheme' }), { maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(
      events,
      fc.constantFrom('\n', '\r\n', '\r'),
      cuts,
      async (texts, end, places) => {
        const wire = texts.map(
          (text) => `event: e${end}data: ${JSON.stringify({ text })}${end}${end}`,
        );
        const seen = [];
        await through(Buffer.from(wire.join('')), places, (event) => seen.push(parseEvent(event)));
        expect(seen).toEqual(texts.map((text) => ({ name: 'e', data: { text } })));
      },
    ),
  );
});

test('an event past the limit is passed on before it ends', () => {
  const stream = new EventStream(() => false);
  stream.write(Buffer.alloc(2 * 1024 * 1024, 'x'));
  expect(stream.read()).toHaveLength(2 * 1024 * 1024);
});

test.each([
  ['event: bash_progress\ndata: {}', true],
  ['event: bash_progress', true],
  ['data: {"type":"bash_progress","output":"","tool_use_id":"t","elapsed":3}', true],
  ['data: {"type":"progress","toolUseID":"t","data":{"type":"bash_progress","output":" "}}', true],
  ['event: bash_progress\ndata: {"type":"bash_progress","output":"50%"}', false],
  ['event: bash_progress\ndata: plain words', false],
  ['event: ping\ndata: {"type":"ping"}', false],
  ['data: {"type":"content_block_delta","delta":{"type":"bash_progress"}}', false],
])('%j is an empty heartbeat: %s', (event, empty) => {
  expect(isEmptyHeartbeat(Buffer.from(`${event}\n\n`))).toBe(empty);
});
