import type { Usage } from '@claude-turbo/billing';
import { asCount, asFields } from '../../platform/json-values.ts';
import type { CacheWrites, ReportedUsage } from './shapes.ts';

/** Claude Code's name for messages that it wrote itself. Nothing was billed for them. */
export const SYNTHETIC_MODEL = '<synthetic>';
/** Some releases drop old results and leave no mark but a context that shrinks to less than this. */
export const UNMARKED_COMPACTION = 0.75;

/** Older transcripts do not split cache writes by lifetime. Theirs were all for five minutes. */
export function recordedUsage(usage: ReportedUsage): Usage {
  const split = asFields<CacheWrites>(usage.cache_creation);
  const long = asCount(split?.ephemeral_1h_input_tokens) ?? 0;
  const short = asCount(split?.ephemeral_5m_input_tokens) ?? 0;
  const written = asCount(usage.cache_creation_input_tokens) ?? long + short;
  return {
    input: asCount(usage.input_tokens) ?? 0,
    ...splitWrites(written, long),
    cacheRead: asCount(usage.cache_read_input_tokens) ?? 0,
    output: asCount(usage.output_tokens) ?? 0,
  };
}

/** One response is written as several lines, whose counts grow while it streams. */
export function largestUsage(a: Usage, b: Usage): Usage {
  const written = Math.max(a.cacheWrite5m + a.cacheWrite1h, b.cacheWrite5m + b.cacheWrite1h);
  return {
    input: Math.max(a.input, b.input),
    ...splitWrites(written, Math.max(a.cacheWrite1h, b.cacheWrite1h)),
    cacheRead: Math.max(a.cacheRead, b.cacheRead),
    output: Math.max(a.output, b.output),
  };
}

function splitWrites(written: number, long: number) {
  const cacheWrite1h = Math.min(written, long);
  return { cacheWrite5m: written - cacheWrite1h, cacheWrite1h };
}
