import { expect, test } from 'vitest';
import { testLever } from '../../../../test/rig/lever-tester.ts';
import { coldClear } from './c3-cold-clear.ts';

function clearedAfter(
  { uses, tokens, cleared, cache = 'cold', contextTokens = 80_000 },
  params = {},
  world = {},
) {
  const results = () => Array(uses).fill({ tokens, clearable: true });
  const request = { kind: 'request', cache, results, cleared, contextTokens };
  return testLever(coldClear, { threshold: 10, ...params }, world)(request)[0]?.count ?? cleared;
}

test.each([
  ['all but the last ten', 30, 2000, 0, 20],
  ['nothing where too little would go', 30, 100, 0, 0],
  ['no further where little has been added', 31, 2000, 20, 20],
  ['nothing in a short conversation', 8, 9000, 0, 0],
  ['nothing after a rewind to before its boundary', 8, 9000, 20, 0],
])('C3 clears %s', (_name, uses, tokens, cleared, expected) => {
  expect(clearedAfter({ uses, tokens, cleared })).toBe(expected);
});

test.each([
  ['warm', true, 5],
  ['kept-warm', true, 5],
  ['warm', false, 5],
  ['cold', false, 0],
])(
  'with a %s cache, and enabled being %s, a boundary of 5 becomes %i',
  (cache, enabled, expected) => {
    expect(clearedAfter({ uses: 30, tokens: 2000, cleared: 5, cache }, { enabled })).toBe(expected);
  },
);

test('a small clearing pays only where its round trips are cheap against a write', () => {
  const on = (model) =>
    clearedAfter({ uses: 30, tokens: 900, cleared: 0, contextTokens: 300_000 }, {}, { model });
  expect([on('claude-opus-4-6'), on('claude-fable-5-1')]).toEqual([0, 20]);
});

test('reading a cleared file again is one override, unless a newer copy was kept', () => {
  const tell = testLever(coldClear);
  const read = (file) => ({ file, tokens: 10, clearable: true });
  const overridesFor = (path) => tell({ kind: 'file-read', path, tokens: 10 }, 'override').length;

  const cleared = [read('/a'), read('/a'), read('/b'), { tokens: 10, clearable: false }];
  expect(tell({ kind: 'results-cleared', cleared, kept: [read('/b')] }, 'fire')).toHaveLength(3);
  expect(['/a', '/a', '/b'].map(overridesFor)).toEqual([1, 0, 0]);
});
