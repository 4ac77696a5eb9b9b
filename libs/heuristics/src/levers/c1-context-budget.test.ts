import { expect, test } from 'vitest';
import { MINUTE, pastConversations, testLever } from '../../../../test/rig/lever-tester.ts';
import { contextBudget } from './c1-context-budget.ts';

const OURS = { kind: 'compaction-started', isFull: true, budget: 200_000, ownWindow: 400_000 };
const SETUP = { kind: 'setup', hasOwnBudget: false, cacheLifetime: 60 * MINUTE };

test.each([
  [{}, false, [{ kind: 'set-budget', tokens: 200_000 }]],
  [{}, true, []],
  [{ enabled: false }, false, []],
])(
  'with params %j and a budget of the user being %s, it asks for %j',
  (params, hasOwnBudget, actions) => {
    expect(testLever(contextBudget, params)({ ...SETUP, hasOwnBudget })).toEqual(actions);
  },
);

test.each([
  ['claude-opus-4-6', {}, [], 150_000],
  ['claude-opus-5-5', {}, [], 200_000],
  ['claude-fable-5-1', {}, [], 300_000],
  ['claude-opus-5-5', {}, pastConversations(20, { pauses: [90, 90] }), 150_000],
  ['claude-fable-5-1', { isUsersOwn: true }, [], 150_000],
])(
  'for %s, a threshold of 150,000 with %j is loosened until it pays',
  (model, params, past, tokens) => {
    const tell = testLever(contextBudget, { threshold: 150_000, ...params }, { model, past });
    expect(tell(SETUP)).toEqual([{ kind: 'set-budget', tokens }]);
  },
);

test.each([
  ['that our budget caused', {}, 1],
  ['that the user asked for', { isFull: false }, 0],
  ['with no budget of ours', { budget: undefined }, 0],
  ["at the model's own window", { ownWindow: 200_000 }, 0],
])('a compaction %s', (_name, changes, ours) => {
  const tell = testLever(contextBudget);
  expect(tell({ ...OURS, ...changes }, 'claim-compaction')).toHaveLength(ours);
  expect(tell({ kind: 'compaction-ended' }, 'fire')).toHaveLength(ours);
});

test('the ninth file read again after our compaction overrides it', () => {
  const tell = testLever(contextBudget);
  const reads = Array.from({ length: 10 }, (_, n) => ({
    kind: 'file-read',
    path: `/f${n}`,
    tokens: 10,
  }));
  for (const read of reads) tell(read);
  tell(OURS);
  tell({ kind: 'compaction-ended' });
  expect(reads.map((read) => tell(read, 'override').length > 0).indexOf(true)).toBe(8);
  expect(tell(reads[0])).toEqual([]);
});
