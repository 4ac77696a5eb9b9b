import { noUsage, type Usage } from '@claude-turbo/billing';
import { asCount, asFields } from '../../platform/json-values.ts';
import type { CacheDetails, ChatUsage, ResponsesUsage } from './shapes.ts';

const TIERS = new Map<unknown, Partial<Usage>>([
  ['fast', { fast: true }],
  ['priority', { fast: true }],
  ['flex', { tierFactor: 0.5 }],
  ['ultrafast', { tierFactor: 6 }],
]);

/** OpenAI's count of input tokens includes the cached ones, where ours sets them apart. */
export function usageIn(reply: { usage?: unknown; service_tier?: unknown }): Usage | undefined {
  const usage = asFields<ChatUsage & ResponsesUsage>(reply.usage);
  const prompt = asCount(usage?.prompt_tokens ?? usage?.input_tokens);
  if (!usage || prompt === undefined) return undefined;
  const details = asFields<CacheDetails>(usage.prompt_tokens_details ?? usage.input_tokens_details);
  const cacheRead = Math.min(prompt, asCount(details?.cached_tokens) ?? 0);
  const written = Math.min(prompt - cacheRead, asCount(details?.cache_write_tokens) ?? 0);
  return {
    ...noUsage(),
    input: prompt - cacheRead - written,
    cacheWrite5m: written,
    cacheRead,
    output: asCount(usage.completion_tokens ?? usage.output_tokens) ?? 0,
    ...TIERS.get(reply.service_tier),
  };
}
