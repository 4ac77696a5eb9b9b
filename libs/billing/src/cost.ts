import type { Price, Rates } from './prices.ts';

/** Tokens, by the price that they are billed at. */
export interface Tokens {
  input: number;
  cacheWrite5m: number;
  cacheWrite1h: number;
  cacheRead: number;
  output: number;
}

/**
 * What one request used. The five counts are those of a single pass over its context, so they give
 * the context's size and what the cache held of it. The optional fields add to the bill.
 */
export interface Usage extends Tokens {
  fast?: true;
  /** What every rate is multiplied by in a service tier other than the standard and the fast one. */
  tierFactor?: number;
  /** It ran in the US only. */
  usOnly?: true;
  /** With a server tool or an advisor, the model goes over its context more than once. */
  otherPasses?: Tokens;
  /** Each is billed at its own model's price. */
  advisors?: ModelUsage[];
}

export interface ModelUsage {
  model: string;
  usage: Usage;
}

/** US dollars, split the same way. */
export type Cost = Tokens;

export const PRICE_CLASSES = [
  'input',
  'cacheWrite5m',
  'cacheWrite1h',
  'cacheRead',
  'output',
] as const satisfies readonly (keyof Tokens)[];

export function noUsage(): Usage {
  return { input: 0, cacheWrite5m: 0, cacheWrite1h: 0, cacheRead: 0, output: 0 };
}

export function addTo(sum: Tokens, part: Tokens): void {
  for (const priceClass of PRICE_CLASSES) sum[priceClass] += part[priceClass];
}

/** Every token that a request was billed for, in all of its passes and by its advisors. */
export function billedTokens(usage: Usage): Tokens {
  const sum = noUsage();
  addTo(sum, usage);
  if (usage.otherPasses) addTo(sum, usage.otherPasses);
  for (const advisor of usage.advisors ?? []) addTo(sum, advisor.usage);
  return sum;
}

export function total(split: Tokens): number {
  return split.input + split.cacheWrite5m + split.cacheWrite1h + split.cacheRead + split.output;
}

/** The size of a request's context. */
export function promptTokens(usage: Usage): number {
  return usage.input + usage.cacheWrite5m + usage.cacheWrite1h + usage.cacheRead;
}

/** Dollars per single token in this request, with its surcharges. */
function tokenPrices(usage: Usage, price: Price): Rates {
  const { longPrompt, fastFactor = 1, usOnlyFactor = 1 } = price;
  const rates = longPrompt && promptTokens(usage) > longPrompt.above ? longPrompt : price;
  const speed = usage.fast ? fastFactor : (usage.tierFactor ?? 1);
  const scale = (speed * (usage.usOnly ? usOnlyFactor : 1)) / 1e6;
  return scaled(rates, scale);
}

export function scaled(rates: Rates, factor: number): Rates {
  return {
    input: rates.input * factor,
    cacheWrite5m: rates.cacheWrite5m * factor,
    cacheWrite1h: rates.cacheWrite1h * factor,
    cacheRead: rates.cacheRead * factor,
    output: rates.output * factor,
  };
}

/** What the request's own model cost. `PriceTable.billOf` adds its advisors. */
export function requestCost(usage: Usage, price: Price): Cost {
  // Field by field, since replay prices each request a dozen times and a loop over keys is slow.
  const prices = tokenPrices(usage, price);
  const tokens = usage.otherPasses ? billedTokens({ ...usage, advisors: [] }) : usage;
  return {
    input: tokens.input * prices.input,
    cacheWrite5m: tokens.cacheWrite5m * prices.cacheWrite5m,
    cacheWrite1h: tokens.cacheWrite1h * prices.cacheWrite1h,
    cacheRead: tokens.cacheRead * prices.cacheRead,
    output: tokens.output * prices.output,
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
export const REPLY_TOKENS = 480;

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
