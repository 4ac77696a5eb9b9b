import { PriceTable } from '@claude-turbo/billing';
import { expect, test } from 'vitest';
import { usageIn } from './usage.ts';

const used = (input_tokens, cached_tokens, cache_write_tokens = 0) => ({
  input_tokens,
  input_tokens_details: { cached_tokens, cache_write_tokens },
  output_tokens: 1000,
  output_tokens_details: { reasoning_tokens: 900 },
});
const chat = {
  prompt_tokens: 100_000,
  prompt_tokens_details: { cached_tokens: 80_000 },
  completion_tokens: 1000,
};

test.for([
  ['cached tokens once', 'gpt-5.5', { usage: used(100_000, 80_000) }, 0.1 + 0.04 + 0.03],
  ['a chat completion', 'gpt-5.5-2026-04-23', { usage: chat }, 0.17],
  [
    'cache writes once',
    'gpt-6-astra',
    { usage: used(100_000, 80_000, 10_000) },
    0.1 + 0.125 + 0.08 + 0.05,
  ],
  ['a long prompt', 'gpt-5.5', { usage: used(300_000, 0) }, 3 + 0.045],
  ['priority', 'gpt-5.5', { usage: chat, service_tier: 'priority' }, 0.17 * 2.5],
  ['flex', 'openai/gpt-5.5', { usage: chat, service_tier: 'flex' }, 0.085],
  ['a dated model with a price of its own', 'gpt-4o-2024-05-13', { usage: used(1000, 0) }, 0.02],
  ['more cached than sent', 'gpt-5.5', { usage: used(1000, 5000) }, 0.0305],
])('the bill counts %s', ([, model, reply, usd]) => {
  expect(new PriceTable().billOf(model, usageIn(reply)).usd).toBeCloseTo(usd, 9);
});

test.for(['gpt-6.3-astra', 'gpt-5.5-pro', 'gpt-5.55', 'o3-pro'])(
  '%s is not guessed at',
  (model) => {
    expect(new PriceTable().priceOf(model)).toBeUndefined();
  },
);

test("a user's price for such a model adds nothing for a cache write, and Claude Code's contract does not apply", () => {
  const prices = new PriceTable({ 'gpt-6.3-astra': { input: 8, output: 40 } }, { multiplier: 0.5 });
  expect(prices.priceOf('gpt-6.3-astra-2026-12-01')).toMatchObject({ input: 8, cacheWrite5m: 8 });
  expect(prices.priceOf('gpt-5.5').input).toBe(5);
});
