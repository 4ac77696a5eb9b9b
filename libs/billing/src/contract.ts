// Claude Code's `modelPricing` setting: the rates that an organisation has contracted for.
import * as z from 'zod/mini';
import type { Price } from './prices.ts';

const rate = z.number().check(z.minimum(0), z.maximum(10_000));
const rates = { input: rate, output: rate, cacheRead: rate };

const rowSchema = z.object({
  ...rates,
  cacheWrite5m: z.optional(rate),
  cacheWrite1h: z.optional(rate),
  /** The older spelling, for whichever of those two is left out. */
  cacheWrite: z.optional(rate),
  longPrompt: z.optional(
    z.object({
      ...rates,
      cacheWrite5m: rate,
      cacheWrite1h: rate,
      abovePromptTokens: z.number().check(z.positive()),
    }),
  ),
});

const multiplierSchema = z.optional(z.number().check(z.positive(), z.maximum(10)));
const settingSchema = z.partial(z.object({ multiplier: z.unknown(), overrides: z.unknown() }));
const overridesSchema = z.optional(z.record(z.string(), z.unknown()));

export interface Contract {
  multiplier: number;
  /** By model id, in lower case. A row is charged as written, so it has no surcharges. */
  rows: [model: string, price: Price][];
  /** The keys whose values were invalid. */
  skipped: string[];
}

/** Like Claude Code, it skips an invalid row or multiplier and keeps the rest. */
export function readContract(unchecked: unknown): Contract {
  const setting = settingSchema.safeParse(unchecked).data;
  const multiplier = multiplierSchema.safeParse(setting?.multiplier);
  const overrides = overridesSchema.safeParse(setting?.overrides);
  const contract: Contract = { multiplier: multiplier.data ?? 1, rows: [], skipped: [] };
  if (!multiplier.success) contract.skipped.push('multiplier');
  if (!overrides.success) contract.skipped.push('overrides');
  for (const [model, row] of Object.entries(overrides.data ?? {})) {
    const price = priceIn(row);
    if (price) contract.rows.push([model.toLowerCase(), price]);
    else contract.skipped.push(`overrides.${model}`);
  }
  return contract;
}

function priceIn(unchecked: unknown): Price | undefined {
  const row = rowSchema.safeParse(unchecked).data;
  if (!row) return undefined;
  const { input, output, cacheRead, cacheWrite, longPrompt: long } = row;
  const { cacheWrite5m = cacheWrite, cacheWrite1h = cacheWrite } = row;
  if (cacheWrite5m === undefined || cacheWrite1h === undefined) return undefined;
  const longPrompt = long && { ...long, above: long.abovePromptTokens };
  return { input, output, cacheRead, cacheWrite5m, cacheWrite1h, longPrompt };
}
