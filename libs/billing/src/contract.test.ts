import { expect, it } from 'vitest';
import { noUsage } from './cost.ts';
import { PriceTable } from './prices.ts';

const ROW = { input: 3, output: 9, cacheRead: 0.1, cacheWrite5m: 4, cacheWrite1h: 5 };
const OPUS = 'claude-opus-5';
/** The dollars for a million input tokens. */
const cost = (setting, model = OPUS, usage = {}, own = {}) =>
  new PriceTable(own, setting).billOf(model, { ...noUsage(), input: 1e6, ...usage }).usd;
const rows = (overrides) => ({ overrides });

it.each([
  [OPUS, 'eu.anthropic.claude-opus-5-v1:0', 3],
  ['us.anthropic.claude-opus-4-5-20251101-v1:0', 'claude-opus-4-5@20251101', 3],
  ['claude-opus-4-5@20251101', 'claude-opus-4-5', 3],
  ['Gateway/Claude-Opus-5', 'gateway/CLAUDE-opus-5', 3],
  ['gateway/claude-opus-5', OPUS, 5],
  [OPUS, 'claude-opus-5-5', 4],
])('under a row for %s, %s costs $%d', (key, model, dollars) => {
  expect(cost(rows({ [key]: ROW }), model)).toBeCloseTo(dollars, 9);
});

it('prefers an exact id to the row of its model', () => {
  const setting = rows({ 'gateway/claude-opus-5': { ...ROW, input: 1 }, [OPUS]: ROW });
  expect(cost(setting, 'gateway/claude-opus-5')).toBeCloseTo(1, 9);
});

it('multiplies rows, list prices, their surcharges and their long prompts', () => {
  const setting = { multiplier: 0.5, overrides: { 'in-house': ROW } };
  expect(cost(setting, 'in-house')).toBeCloseTo(1.5, 9);
  expect(cost(setting, OPUS, { fast: true, usOnly: true })).toBeCloseTo(5.5, 9);
  expect(cost(setting, 'claude-haiku-5-5')).toBeCloseTo(0.25, 9);
});

it('puts no surcharge on a row', () => {
  const setting = rows({ [OPUS]: ROW, 'claude-haiku-5-5': ROW });
  expect(cost(setting, OPUS, { fast: true, usOnly: true })).toBeCloseTo(3, 9);
  expect(cost(setting, 'claude-haiku-5-5')).toBeCloseTo(3, 9);
});

it.each([
  [1e6, 3],
  [1e6 - 1, 7],
])('with long prompts above %i tokens, a million cost $%d', (abovePromptTokens, dollars) => {
  const longPrompt = { ...ROW, input: 7, abovePromptTokens };
  expect(cost(rows({ [OPUS]: { ...ROW, longPrompt } }))).toBeCloseTo(dollars, 9);
});

it('takes cacheWrite for the lifetime that is left out', () => {
  const table = new PriceTable(
    {},
    rows({ [OPUS]: { ...ROW, cacheWrite1h: undefined, cacheWrite: 8 } }),
  );
  expect(table.priceOf(OPUS)).toMatchObject({ cacheWrite5m: 4, cacheWrite1h: 8 });
});

it.each([
  { ...ROW, cacheWrite1h: undefined },
  { ...ROW, input: 10_001 },
  { ...ROW, output: -1 },
  { ...ROW, input: '3' },
  { ...ROW, longPrompt: { input: 1 } },
  null,
])('skips the row %j, and keeps the rest', (row) => {
  const setting = { multiplier: 2, overrides: { [OPUS]: row, 'in-house': ROW } };
  expect(cost(setting)).toBeCloseTo(10, 9);
  expect(cost(setting, 'in-house')).toBeCloseTo(6, 9);
});

it.each([0, -1, 10.5, '0.5', null])('skips the multiplier %j, and keeps the rows', (multiplier) => {
  expect(cost({ multiplier, overrides: { [OPUS]: ROW } })).toBeCloseTo(3, 9);
});

it("yields to the user's own price, which stands in for the list price", () => {
  const setting = { multiplier: 0.5, overrides: { [OPUS]: ROW } };
  const own = { [OPUS]: { input: 2, output: 2 } };
  expect(cost(setting, OPUS, {}, own)).toBeCloseTo(2, 9);
  expect(cost(setting, OPUS, { fast: true }, own)).toBeCloseTo(4, 9);
});
