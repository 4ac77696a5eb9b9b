import { expect, test } from 'vitest';
import { outlineByPattern } from './by-pattern.ts';

test('a saved diff is outlined by its files', () => {
  const diff = ['diff --git a/a b/a', '@@ -0,0 +1 @@', '+one', 'diff --git a/b b/b'];
  expect(outlineByPattern(diff)).toEqual([1, 4]);
});
