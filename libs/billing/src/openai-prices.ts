import type { Price, Rates } from './prices.ts';

/** Past this many prompt tokens, some models charge twice for input and half as much again for output. */
const LONG_PROMPT_TOKENS = 272_000;

type Row = [
  model: string,
  input: number,
  cacheRead: number,
  output: number,
  extras?: { fast?: number; long?: true; write?: number },
];

/** From GPT-5.6 on, a cache write costs more than plain input. */
const NEWER = { fast: 2, long: true, write: 1.25 } as const;

// Every model is spelled out, so that a new one is reported as unknown and not guessed at.
const ROWS: Row[] = [
  ['gpt-6.1-sol', 2, 0.1, 10, NEWER],
  ['gpt-6.1-terra', 1, 0.05, 5, NEWER],
  ['gpt-6-astra', 10, 1, 50, NEWER],
  ['gpt-6-sol', 2, 0.2, 10, NEWER],
  ['gpt-6-luna', 0.1, 0.01, 0.5, NEWER],
  ['gpt-5.6', 4, 0.4, 20, NEWER],
  ['gpt-5.6-sol', 4, 0.4, 20, NEWER],
  ['gpt-5.6-terra', 2, 0.2, 12, NEWER],
  ['gpt-5.6-luna', 0.2, 0.02, 1.2, NEWER],
  ['gpt-5.5', 5, 0.5, 30, { fast: 2.5, long: true }],
  ['gpt-5.4', 2.5, 0.25, 15, { fast: 2, long: true }],
  ['gpt-5.4-mini', 0.75, 0.075, 4.5, { fast: 2 }],
  ['gpt-5.4-nano', 0.2, 0.02, 1.25],
  ['gpt-5.3-codex', 1.75, 0.175, 14, { fast: 2 }],
  ['gpt-5.2', 1.75, 0.175, 14, { fast: 2 }],
  ['gpt-5.1', 1.25, 0.125, 10, { fast: 2 }],
  ['gpt-5', 1.25, 0.125, 10, { fast: 2 }],
  ['gpt-5-mini', 0.25, 0.025, 2, { fast: 1.8 }],
  ['gpt-5-nano', 0.05, 0.005, 0.4],
  ['gpt-4.1', 2, 0.5, 8, { fast: 1.75 }],
  ['gpt-4.1-mini', 0.4, 0.1, 1.6, { fast: 1.75 }],
  ['gpt-4.1-nano', 0.1, 0.025, 0.4, { fast: 2 }],
  ['gpt-4o', 2.5, 1.25, 10, { fast: 1.7 }],
  ['gpt-4o-2024-05-13', 5, 5, 15, { fast: 1.75 }],
  ['gpt-4o-mini', 0.15, 0.075, 0.6, { fast: 5 / 3 }],
  ['o3', 2, 0.5, 8, { fast: 1.75 }],
  ['o4-mini', 1.1, 0.275, 4.4, { fast: 20 / 11 }],
];

function priceOf([, input, cacheRead, output, { fast, long, write = 1 } = {}]: Row): Price {
  const rates = (inputFactor: number, outputFactor: number): Rates => ({
    input: input * inputFactor,
    cacheRead: cacheRead * inputFactor,
    cacheWrite5m: input * write * inputFactor,
    cacheWrite1h: input * write * inputFactor,
    output: output * outputFactor,
  });
  const longPrompt = long && { ...rates(2, 1.5), above: LONG_PROMPT_TOKENS };
  return { ...rates(1, 1), longPrompt, fastFactor: fast };
}

export const openAiPrices = () => ROWS.map((row): [string, Price] => [row[0], priceOf(row)]);

const OPENAI_MODEL = /^(?:openai\/)?((?:gpt-|o\d).*?)(?:-\d{4}-\d\d-\d\d)?$/;

/** An OpenAI model's name without its date or a router's prefix. Undefined for any other model. */
export const openAiModel = (id: string) => OPENAI_MODEL.exec(id.toLowerCase())?.[1];
