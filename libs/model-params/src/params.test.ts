import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  CATALOGUE,
  completeHeuristics,
  defaultHeuristics,
  isLooser,
  isRuleId,
  paramsSchema,
  RULE_IDS,
} from './index.ts';

test.each(RULE_IDS)('%s has ordered levels, inside its bounds, that hold its start', (id) => {
  const { levels, start, bounds } = CATALOGUE[id];
  expect(levels).toContain(start);
  expect(Math.min(...levels)).toBeGreaterThanOrEqual(bounds[0]);
  expect(Math.max(...levels)).toBeLessThanOrEqual(bounds[1]);
  levels.slice(1).forEach((level, index) => expect(isLooser(id, level, levels[index])).toBe(true));
});

test('names that every object has are not rule ids', () => {
  expect(['H1_redundant_read', 'toString', '__proto__'].filter(isRuleId)).toEqual([
    'H1_redundant_read',
  ]);
});

test("a newer server's params parse, and come down to the rules that are known", () => {
  const rule = { enabled: false, weight: 0.5, threshold: 2 };
  const heuristics = { H1_redundant_read: { ...rule, extra: 1 }, Z9_later: rule };
  const parsed = paramsSchema.parse({ version: 7, heuristics, signature: 'abc' });
  expect(completeHeuristics(parsed.heuristics)).toEqual({
    ...defaultHeuristics(),
    H1_redundant_read: rule,
  });
});

test.each([
  { version: -1, heuristics: {} },
  { version: 1.5, heuristics: {} },
  { version: 1 },
  { version: 1, heuristics: { H1_redundant_read: { enabled: true, weight: '1', threshold: 1 } } },
])('%j is not params', (body) => {
  expect(paramsSchema.safeParse(body).success).toBe(false);
});

test('any numbers end up whole and within bounds', () => {
  const number = fc.double({ noNaN: true });
  const rule = fc.record({ enabled: fc.boolean(), weight: number, threshold: number });
  fc.assert(
    fc.property(fc.constantFrom(...RULE_IDS), rule, (id, given) => {
      const { weight, threshold } = completeHeuristics({ [id]: given })[id];
      const [min, max] = CATALOGUE[id].bounds;
      expect(weight).toSatisfy((value) => value >= 0.25 && value <= 2);
      expect(threshold).toSatisfy(
        (value) => Number.isInteger(value) && value >= min && value <= max,
      );
    }),
  );
});
