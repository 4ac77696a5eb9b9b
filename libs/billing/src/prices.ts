import * as z from 'zod/mini';
import { readContract } from './contract.ts';
import { requestCost, scaled, total, type Cost, type ModelUsage, type Usage } from './cost.ts';
import { CACHE_READ_FACTOR } from './equivalents.ts';
import { openAiModel, openAiPrices } from './openai-prices.ts';

const dollars = z.number().check(z.minimum(0));

/**
 * The `prices` key of the user's config: US dollars per million tokens, by model id. Cache prices
 * that are left out follow from `input`.
 */
export const pricesSchema = z.record(
  z.string(),
  z.strictObject({
    input: dollars,
    output: dollars,
    cache_read: z.optional(dollars),
    cache_write_5m: z.optional(dollars),
    cache_write_1h: z.optional(dollars),
  }),
);

export type PriceOverrides = z.infer<typeof pricesSchema>;

/** US dollars per million tokens. */
export interface Rates {
  input: number;
  output: number;
  cacheRead: number;
  cacheWrite5m: number;
  cacheWrite1h: number;
}

export interface Price extends Rates {
  /** The rates for a request with a prompt of more than `above` tokens. */
  longPrompt?: Rates & { above: number };
  /** What every rate is multiplied by in fast mode. */
  fastFactor?: number;
  /** What every rate is multiplied by for inference in the US only. */
  usOnlyFactor?: number;
}

export interface Bill {
  /** The sum of the parts that have a price. */
  usd: number;
  /** The request's own model, and then each advisor. One with no known price has no `cost`. */
  parts: (ModelUsage & { cost: Cost | undefined })[];
}

const WRITE_5M_FACTOR = 1.25;
const WRITE_1H_FACTOR = 2;
const US_ONLY_FACTOR = 1.1;

function complete(given: PriceOverrides[string]): Price {
  return {
    input: given.input,
    output: given.output,
    cacheRead: given.cache_read ?? given.input * CACHE_READ_FACTOR,
    cacheWrite5m: given.cache_write_5m ?? given.input * WRITE_5M_FACTOR,
    cacheWrite1h: given.cache_write_1h ?? given.input * WRITE_1H_FACTOR,
    usOnlyFactor: US_ONLY_FACTOR,
  };
}

const HAIKU_5_5 = complete({ input: 0.1, output: 0.5, cache_read: 0.01 });

// Every version is spelled out, so that a new model is reported as unknown and not guessed at.
const LIST_PRICES: [models: string[], price: Price][] = [
  [['fable-5-2'], complete({ input: 8, output: 40, cache_read: 0.2 })],
  [['fable-5-1'], complete({ input: 10, output: 50, cache_read: 0.25 })],
  [['fable-5', 'mythos-5'], complete({ input: 10, output: 50, cache_read: 1 })],
  [['opus-5-5'], { ...complete({ input: 4, output: 20, cache_read: 0.2 }), fastFactor: 2 }],
  [
    ['opus-4-8', 'opus-5'],
    { ...complete({ input: 5, output: 25, cache_read: 0.5 }), fastFactor: 2 },
  ],
  [
    ['opus-4-6', 'opus-4-7'],
    { ...complete({ input: 5, output: 25, cache_read: 0.5 }), fastFactor: 6 },
  ],
  [['opus-4-5'], complete({ input: 5, output: 25, cache_read: 0.5 })],
  [['opus-4', 'opus-4-1'], complete({ input: 15, output: 75, cache_read: 1.5 })],
  [['sonnet-5-5'], complete({ input: 2, output: 10, cache_read: 0.1 })],
  [['sonnet-5'], complete({ input: 2, output: 10, cache_read: 0.2 })],
  [['sonnet-4', 'sonnet-4-5', 'sonnet-4-6'], complete({ input: 3, output: 15, cache_read: 0.3 })],
  [['haiku-5-5'], { ...HAIKU_5_5, longPrompt: { ...scaled(HAIKU_5_5, 5), above: 100_000 } }],
  [['haiku-4-5'], complete({ input: 1, output: 5, cache_read: 0.1 })],
];

const FAMILY_FIRST = /claude-(?<family>[a-z]+)-(?<major>\d{1,2})(?:[-.](?<minor>\d{1,2}))?(?!\d)/;
const VERSION_FIRST = /claude-(?<major>\d)(?:[-.](?<minor>\d))?-(?<family>[a-z]+)/;

/**
 * One name for every spelling of a model: with a date, a Bedrock or Vertex wrapping, or `[1m]`.
 * An id that is neither Claude's nor OpenAI's stays as it is.
 */
function canonicalModel(id: string): string {
  const lower = id.toLowerCase();
  const parts = (FAMILY_FIRST.exec(lower) ?? VERSION_FIRST.exec(lower))?.groups;
  if (!parts) return openAiModel(id) ?? id;
  const minor = parts.minor === undefined || parts.minor === '0' ? '' : `-${parts.minor}`;
  return `claude-${parts.family}-${parts.major}${minor}`;
}

/** The forms in which Anthropic, Bedrock, Vertex and Foundry name a model. */
const PROVIDERS_ID =
  /^(([a-z-]+\.)?anthropic\.)?claude-[a-z]+-\d{1,2}(-\d{1,2})?([-@]\d{8})?(-v\d(:\d)?)?$/;

function multiplied(price: Price, factor: number): Price {
  const long = price.longPrompt && { ...price.longPrompt, ...scaled(price.longPrompt, factor) };
  return { ...price, ...scaled(price, factor), longPrompt: long };
}

export class PriceTable {
  readonly #own = new Map<string, Price>();
  /** The list prices, with the contract's rows over them. */
  readonly #general = new Map<string, Price>(openAiPrices());
  /** Replay asks about the same few ids for every request. */
  readonly #found = new Map<string, Price>();

  /** `modelPricing` is the value of Claude Code's setting of that name, unchecked. */
  constructor(overrides: PriceOverrides = {}, modelPricing?: unknown) {
    const { multiplier, rows } = readContract(modelPricing);
    for (const [models, price] of LIST_PRICES) {
      for (const model of models)
        this.#general.set(`claude-${model}`, multiplied(price, multiplier));
    }
    for (const [id, given] of Object.entries(overrides)) {
      const { fastFactor } = this.#general.get(canonicalModel(id)) ?? {};
      const writes = openAiModel(id) === undefined ? {} : { cache_write_5m: given.input };
      this.#own.set(id, { ...complete({ ...writes, ...given }), fastFactor });
    }
    for (const [id, price] of rows) {
      this.#general.set(
        PROVIDERS_ID.test(id) ? canonicalModel(id) : id,
        multiplied(price, multiplier),
      );
    }
  }

  /**
   * The user's own price wins, then the contract's, then the list price. In each, an exact id wins
   * over the model's plain name. An unknown model has no price: callers name it, and never count it
   * as free.
   */
  priceOf(model: string): Price | undefined {
    const known = this.#found.get(model);
    if (known) return known;
    const plain = canonicalModel(model);
    const price =
      this.#own.get(model) ??
      this.#own.get(plain) ??
      this.#general.get(model.toLowerCase()) ??
      this.#general.get(plain);
    if (price) this.#found.set(model, price);
    return price;
  }

  /** A request's whole cost, with its surcharges and its advisors. */
  billOf(model: string, { advisors = [], ...usage }: Usage): Bill {
    const parts = [{ model, usage }, ...advisors].map((part) => {
      const price = this.priceOf(part.model);
      return { ...part, cost: price && requestCost(part.usage, price) };
    });
    return { usd: parts.reduce((sum, { cost }) => sum + (cost ? total(cost) : 0), 0), parts };
  }
}
