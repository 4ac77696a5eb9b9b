import fc from 'fast-check';
import { expect, test } from 'vitest';
import { quickReportSchema, reportSchema } from './report-schema.ts';

const H1 = 'H1_redundant_read';
const level = { threshold: 1, fires: 4, overrides: 1 };
const day = { date: '2026-12-01', tokens_saved: 5, heuristic_totals: { [H1]: 1 } };
const full = {
  client_id: 'ab'.repeat(16),
  version: '1.2.3-rc.1',
  platform: 'macos',
  days_active: 1,
  total_tokens_saved: 50,
  total_tokens_returned: 5,
  total_interceptions: 10,
  total_invocations: 20,
  heuristic_totals: { [H1]: 10 },
  heuristic_overrides: { [H1]: 2 },
  heuristic_levels: { [H1]: [level] },
  daily: [day],
  proxy_running: false,
  epoch: 0,
  seq: 3,
};

function pathsIn(value, path = []) {
  if (typeof value !== 'object') return [path];
  return [path, ...Object.keys(value).flatMap((key) => pathsIn(value[key], [...path, key]))];
}

function replaced(value, [key, ...rest], replacement) {
  if (key === undefined) return replacement;
  return Object.assign(structuredClone(value), { [key]: replaced(value[key], rest, replacement) });
}

const faultsOf = (report) =>
  reportSchema.safeParse(report).error?.issues.map((issue) => issue.path.join('.'));
const withLevels = (...list) => ({ heuristic_levels: { [H1]: list } });
const anyPath = fc.constantFrom(...pathsIn(full));

test('a full report passes unchanged', () => {
  expect(reportSchema.parse(full)).toEqual(full);
});

test.each([
  ['client_id', { client_id: 'AB'.repeat(16) }],
  ['version', { version: '1.2.3-my-laptop' }],
  ['version', { version: '1.2.3\n' }],
  ['days_active', { days_active: 1.5 }],
  ['epoch', { epoch: 1e9 + 1 }],
  ['daily', { daily: Array(15).fill(day) }],
  [`heuristic_overrides.${H1}`, { heuristic_overrides: { [H1]: 11 } }],
  [`heuristic_levels.${H1}`, withLevels(level, level)],
  [`heuristic_levels.${H1}`, withLevels({ ...level, fires: 11 })],
  [`heuristic_levels.${H1}`, withLevels({ ...level, overrides: 3 })],
  [`heuristic_levels.${H1}.0.overrides`, withLevels({ ...level, fires: 0 })],
])('the fault is found at %s in %j', (path, change) => {
  expect(faultsOf({ ...full, ...change })).toEqual([path]);
});

test('no field can carry text', () => {
  fc.assert(
    fc.property(anyPath, fc.string(), (path, text) => {
      expect(faultsOf(replaced(full, path, `/${text}`))).toContain(path.join('.'));
    }),
  );
});

test.each([
  [[]],
  [['heuristic_totals']],
  [['heuristic_levels']],
  [['heuristic_levels', H1, 0]],
  [['daily', 0]],
  [['daily', 0, 'heuristic_totals']],
])('no key under %j can carry text', (path) => {
  expect(faultsOf(replaced(full, [...path, '/home/me'], 1))).toEqual([path.join('.')]);
});

test('any JSON in any place gets a verdict, never an exception', () => {
  fc.assert(
    fc.property(anyPath, fc.jsonValue(), (path, value) => {
      expect(() => reportSchema.safeParse(replaced(full, path, value))).not.toThrow();
    }),
  );
});

test('the quick schema takes exactly what the full one takes', () => {
  const quick = quickReportSchema();
  const edges = fc.constantFrom(-1, 0, 1, 1.5, 1e9, 1e9 + 1, null, [], {}, '1');
  const places = fc.constantFrom(
    ...pathsIn(full),
    ...['H2_large_read', 'constructor', 'nonsense'].map((id) => ['heuristic_totals', id]),
  );
  fc.assert(
    fc.property(places, fc.oneof(edges, fc.jsonValue()), (path, value) => {
      const report = replaced(full, path, value);
      expect(quick.safeParse(report).data).toEqual(reportSchema.safeParse(report).data);
    }),
    { numRuns: 2000 },
  );
});
