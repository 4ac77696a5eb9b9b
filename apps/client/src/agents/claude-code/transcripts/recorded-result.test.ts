import { expect, test } from 'vitest';
import { recordedResult } from './recorded-result.ts';

test('a Read result that is one huge number is text, not a line number', () => {
  const content = '1'.repeat(400);
  const result = recordedResult('Read', { content }, undefined);
  expect([result.text, result.sentBytes, result.lines]).toEqual([content, 400, undefined]);
});
