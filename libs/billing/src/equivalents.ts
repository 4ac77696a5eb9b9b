// Costs in input-token equivalents, for decisions that are made before any price is known.

/** A token that enters the context is written to the cache once and then read on later requests. */
const CARRY_FACTOR = 6;
/** What a cache read usually costs, against the same input. */
export const CACHE_READ_FACTOR = 0.1;
/** The model's reply in an extra round trip, at output prices, and then carried. */
const REPLY_COST = 2400;

/** What it typically costs to carry `tokens` for the rest of a conversation. */
export function carryCost(tokens: number): number {
  return tokens * CARRY_FACTOR;
}

/** What one more request costs with `contextTokens` in the context: 12,000 at 96k tokens. */
export function roundTripCost(contextTokens: number): number {
  return contextTokens * CACHE_READ_FACTOR + REPLY_COST;
}
