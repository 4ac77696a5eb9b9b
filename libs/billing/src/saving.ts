/**
 * Tokens that one fire keeps out of the context, and what that has been worth. It is plain JSON, so
 * that it can be kept in a file between requests.
 */
export interface Saving {
  rule: string;
  /** The call whose result was cut. Empty if the tokens belong to no single result. */
  call: string;
  /** Net of our notice. Negative where we have made the context larger. */
  tokens: number;
  /** Our notice stays in the context even if the model fetches everything back. */
  noticeTokens: number;
  /** Requests that were sent before this time did not hold it. */
  since: number;
  /** Whether a request has held it yet. The first one would have written it to the cache. */
  written?: true;
  /** What one token would have cost, summed over the requests that held it. */
  dollarsPerToken: number;
  /** Set once the fire is overridden: the cost of the round trip that this took. */
  overrideDollars?: number;
}

export function newSaving(terms: Pick<Saving, 'rule' | 'tokens'> & Partial<Saving>): Saving {
  return { call: '', noticeTokens: 0, since: 0, dollarsPerToken: 0, ...terms };
}

export const dollarsSaved = (saving: Saving) =>
  saving.tokens * saving.dollarsPerToken - (saving.overrideDollars ?? 0);

/** The model has fetched `tokens` back. Returns the dollars that are no longer claimed. */
export function takeBack(saving: Saving, tokens: number): number {
  const before = dollarsSaved(saving);
  const worstCase = Math.min(saving.tokens, 0 - saving.noticeTokens);
  saving.tokens = Math.max(worstCase, saving.tokens - tokens);
  return before - dollarsSaved(saving);
}

/** A fire is overridden at most once. Returns the dollars that this costs. */
export function override(saving: Saving, roundTripDollars: number): number {
  if (saving.overrideDollars !== undefined) return 0;
  saving.overrideDollars = roundTripDollars;
  return takeBack(saving, Infinity) + roundTripDollars;
}
