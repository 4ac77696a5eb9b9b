import * as z from 'zod';

/** Parses a number in a query string. Coercion alone would take "" for 0 and "0x10" for 16. */
export function wholeNumber(min: number, max: number) {
  const fromDigits = (value: unknown) =>
    typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
  return z.preprocess(fromDigits, z.int().min(min).max(max));
}

export const nextPage = z
  .number()
  .nullable()
  .describe('Where the next page starts, or null on the last');
