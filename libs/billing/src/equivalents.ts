// What things usually cost, for decisions that are made before the bill is known. The figures are in
// millionths of a dollar, or in input tokens for a model with no known price. Only compare them.
import { REPLY_TOKENS } from './cost.ts';
import type { Price } from './prices.ts';

/** What a cache read usually costs, against the same input. */
export const CACHE_READ_FACTOR = 0.1;
/** A token that enters the context is written to the cache once, and read about this often. */
const LATER_REQUESTS = 47.5;

/** The usual ratios, for a model with no known price. */
export const USUAL_PRICE: Price = {
  input: 1,
  output: 5,
  cacheRead: CACHE_READ_FACTOR,
  cacheWrite5m: 1.25,
  cacheWrite1h: 2,
};

/** What it typically costs to carry `tokens` for the rest of a conversation. */
export function carryCost(tokens: number, price = USUAL_PRICE): number {
  return tokens * (price.cacheWrite5m + LATER_REQUESTS * price.cacheRead);
}

/** What one more request costs with `contextTokens` in the context. */
export function roundTripCost(contextTokens: number, price = USUAL_PRICE): number {
  return contextTokens * price.cacheRead + REPLY_TOKENS * price.output;
}
