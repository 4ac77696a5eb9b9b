import { expect, test } from 'vitest';
import { fingerprints, printsAt, shownFingerprints } from './fingerprints.ts';

test('300,000 similar lines all differ, which 32 bits would not manage', () => {
  const lines = Array.from({ length: 300_000 }, (_, n) => `  const value = ${n};`);
  const prints = fingerprints(lines);
  expect(new Set(lines.map((_, at) => printsAt(prints, at, 1))).size).toBe(lines.length);
});

test('white space counts', () => {
  const variants = ['', ' ', '\0', 'a', 'a ', ' a', '\ta', 'a\r'];
  expect(new Set(variants.map((line) => fingerprints([line]))).size).toBe(variants.length);
});

test('a line that Claude Code may have clipped never counts as shown', () => {
  const lines = ['short', 'x'.repeat(2001)];
  const [shown, real] = [shownFingerprints(lines), fingerprints(lines)];
  expect(printsAt(shown, 0, 1)).toBe(printsAt(real, 0, 1));
  expect(printsAt(shown, 1, 1)).not.toBe(printsAt(real, 1, 1));
});
