import type { Price } from './prices.ts';

/** The tokens of one request, or of many, by the price that they are billed at. */
export interface Usage {
  input: number;
  cacheWrite5m: number;
  cacheWrite1h: number;
  cacheRead: number;
  output: number;
}

/** US dollars, split the same way. */
export type Cost = Usage;

export const PRICE_CLASSES = [
  'input',
  'cacheWrite5m',
  'cacheWrite1h',
  'cacheRead',
  'output',
] as const satisfies readonly (keyof Usage)[];

export function noUsage(): Usage {
  return { input: 0, cacheWrite5m: 0, cacheWrite1h: 0, cacheRead: 0, output: 0 };
}

export function addTo(sum: Usage, part: Usage): void {
  for (const priceClass of PRICE_CLASSES) sum[priceClass] += part[priceClass];
}

export function total(split: Usage | Cost): number {
  return split.input + split.cacheWrite5m + split.cacheWrite1h + split.cacheRead + split.output;
}

/** The size of a request's context. */
export function promptTokens(usage: Usage): number {
  return usage.input + usage.cacheWrite5m + usage.cacheWrite1h + usage.cacheRead;
}

/** Dollars per single token in this request, with any long-context surcharge. */
function tokenPrices(usage: Usage, price: Price): Cost {
  const { longContext } = price;
  const factor = longContext && promptTokens(usage) > longContext.above ? longContext.factor : 1;
  const scale = factor / 1e6;
  return {
    input: price.input * scale,
    cacheWrite5m: price.cacheWrite5m * scale,
    cacheWrite1h: price.cacheWrite1h * scale,
    cacheRead: price.cacheRead * scale,
    output: price.output * scale,
  };
}

export function requestCost(usage: Usage, price: Price): Cost {
  // Field by field, since replay prices each request a dozen times and a loop over keys is slow.
  const prices = tokenPrices(usage, price);
  return {
    input: usage.input * prices.input,
    cacheWrite5m: usage.cacheWrite5m * prices.cacheWrite5m,
    cacheWrite1h: usage.cacheWrite1h * prices.cacheWrite1h,
    cacheRead: usage.cacheRead * prices.cacheRead,
    output: usage.output * prices.output,
  };
}

/** What one token of context costs in one request, in dollars. */
export interface CarryRates {
  /** In the request that first holds it. */
  write: number;
  /** In any later request. */
  read: number;
}

/**
 * A new token is written with the cache lifetime that the request itself used. A request that
 * did not use the cache at all pays the plain input price for every token, old or new.
 */
export function carryRates(usage: Usage, price: Price): CarryRates {
  const prices = tokenPrices(usage, price);
  const written = usage.cacheWrite5m + usage.cacheWrite1h;
  if (written + usage.cacheRead === 0) return { write: prices.input, read: prices.input };
  const longShare = written === 0 ? 0 : usage.cacheWrite1h / written;
  return {
    write: longShare * prices.cacheWrite1h + (1 - longShare) * prices.cacheWrite5m,
    read: prices.cacheRead,
  };
}

/** The reply of an extra round trip, in output tokens: a short thought and one tool call. */
const REPLY_TOKENS = 480;

/** The dollars for one more request like this one: its whole context read again, and a reply. */
export function roundTripDollars(usage: Usage, price: Price): number {
  const reread = promptTokens(usage) * carryRates(usage, price).read;
  return reread + REPLY_TOKENS * tokenPrices(usage, price).output;
}

/** Under the names that the API gives them. */
export function apiUsage(usage: Usage) {
  return {
    input_tokens: usage.input,
    cache_creation_input_tokens: usage.cacheWrite5m + usage.cacheWrite1h,
    cache_read_input_tokens: usage.cacheRead,
    output_tokens: usage.output,
  };
}
