import { expect, test } from 'vitest';
import { levelOf } from './level.ts';

test.each([
  ['2026-01-02T10:00:00Z INFO started', 'routine'],
  ['10:00:00 UTC [main] DEBUG com.shop.Cart - started', 'routine'],
  ['info: Microsoft.Hosting.Lifetime[14]', 'routine'],
  ['I0102 10:00:00.1 1 main.go:9] started', 'routine'],
  ['{"level":30,"msg":"started"}', 'routine'],
  ['Jan 02, 2026 10:00:00 AM SEVERE: row 7', 'high'],
  ['10:00:00 [crit] row 7', 'high'],
  ['time=10:00 level=alert row=7', 'high'],
  ['W0102 10:00:00.1 1 main.go:9] row 7', 'high'],
  ['01-02 10:00:00.123  40  41 E Cart: row 7', 'high'],
  ['<11>Jan  2 10:00:00 shop: row 7', 'high'],
  ['10:00:00 VIRHE rivi 7', 'unknown'],
  ['10:00:00 ГРЕШКА ред 7', 'unknown'],
  ['{"level":50,"msg":"row 7"}', 'unknown'],
  ['10:00:00 GET /item/7 200', undefined],
  ['Copied file 7 of 9', undefined],
])('the level of %s is %s', (line, level) => {
  expect(levelOf(line)).toBe(level);
});
