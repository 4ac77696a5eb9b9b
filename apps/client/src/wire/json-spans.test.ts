import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applySplices, scanJson, valueAt } from './json-spans.ts';

const document = fc
  .tuple(fc.jsonValue({ stringUnit: 'binary', maxDepth: 10 }), fc.constantFrom(0, 1, '\t'))
  .map(([value, indent]) => Buffer.from(JSON.stringify(value, null, indent)));

function rebuild(bytes, span) {
  if (span.items) return span.items.map((item) => rebuild(bytes, item));
  if (!span.members) return valueAt(bytes, span);
  const keys = Object.keys(valueAt(bytes, span));
  expect(span.members.isEmpty).toBe(keys.length === 0);
  expect(span.members.has(`${keys.join('')}?`)).toBe(false);
  return Object.fromEntries(keys.map((key) => [key, rebuild(bytes, span.members.get(key))]));
}

test('the spans of any JSON hold its values', () => {
  fc.assert(
    fc.property(document, (bytes) => {
      expect(rebuild(bytes, scanJson(bytes))).toEqual(JSON.parse(bytes.toString()));
    }),
  );
});

test('a splice changes one value, and no other byte', () => {
  fc.assert(
    fc.property(document, fc.string({ unit: 'binary' }), (other, text) => {
      const around = (value) =>
        `{ "n" : 1.0e400, "a":${other},"b\\u0041" : ${value} ,"c":${other}}`;
      const bytes = Buffer.from(around('"old \\\\"'));
      const { start, end } = scanJson(bytes).members.get('bA');
      const spliced = applySplices(bytes, [{ start, end, text: JSON.stringify(text) }]);
      expect(spliced.toString()).toBe(around(JSON.stringify(text)));
    }),
  );
});

test('a cut-off object is refused, and no jumble of syntax makes it throw', () => {
  fc.assert(
    fc.property(document, fc.nat(), (inner, cut) => {
      const bytes = Buffer.from(`{"a":${inner}}`);
      expect(scanJson(bytes.subarray(0, cut % bytes.length))).toBeUndefined();
    }),
  );
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'{}[]",:\\ 1é') }), (text) => {
      expect(scanJson(Buffer.from(text))?.end ?? 0).toBeLessThanOrEqual(Buffer.byteLength(text));
    }),
  );
});

test('any depth of nesting is stepped over', () => {
  const bytes = Buffer.from(`{"a":${'['.repeat(1e6)}${']'.repeat(1e6)},"b":2}`);
  expect(valueAt(bytes, scanJson(bytes).members.get('b'))).toBe(2);
});
