import fc from 'fast-check';
import { expect, test } from 'vitest';
import { keepKnownPart } from './report-known-part.ts';
import { REPORTED_VERSION, versionInFormat } from './report-version.ts';

test.each([
  ['0.2.0-dev', '0.2.0', '0.2.0-dev'],
  ['0.2.0-rc.1+5114f85', '0.2.0-rc.1', '0.2.0-rc.1'],
  ['0.2.0-devon', '0.2.0', '0.2.0'],
  ['0.2.0-beta.20261221', '0.2.0-beta', '0.2.0-beta'],
  ['0.2.0-my laptop', '0.2.0-my laptop', '0.2.0-my laptop'],
])('%s is %s in format 1 and %s in format 2', (version, ...expected) => {
  expect([1, 2].map((format) => versionInFormat(version, format))).toEqual(expected);
});

test('every semantic version can be reported', () => {
  fc.assert(
    fc.property(fc.stringMatching(/^\d\.\d\.\d[-+](rc|dev)?[a-z\d.+-]{1,9}$/), (version) => {
      expect(versionInFormat(version, 2)).toMatch(REPORTED_VERSION);
    }),
  );
});

test('only counts under a well-formed id are dropped', () => {
  const kept = { H1_redundant_read: 1, '/home/me': 1, H0: 1, Z8_text: 'text' };
  const body = keepKnownPart({ Z9_new: 1, heuristic_totals: { ...kept, Z9_new: 1 } });
  expect(body).toEqual({ Z9_new: 1, heuristic_totals: kept });
});

test('any JSON gets through without an exception', () => {
  const fields = ['version', 'daily', 'heuristic_totals', 'heuristic_levels'];
  fc.assert(
    fc.property(fc.dictionary(fc.constantFrom(...fields), fc.jsonValue()), (body) => {
      expect(keepKnownPart(body)).toBe(body);
    }),
  );
});
