import { addTo, billedTokens, noUsage, promptTokens, total } from '@claude-turbo/billing';
import type { Tokens, Usage } from '@claude-turbo/billing';
import { asBlocks, asCount, asFields, asText } from '../../platform/json-values.ts';
import type { CacheWrites, Iteration, ReportedUsage } from './shapes.ts';

export const UNNAMED = '(unnamed)';
/** Claude Code's name for messages that it wrote itself. Nothing was billed for them. */
export const SYNTHETIC_MODEL = '<synthetic>';
/** Some releases drop old results and leave no mark but a context that shrinks to less than this. */
export const UNMARKED_COMPACTION = 0.75;

export function recordedUsage(reported: ReportedUsage): Usage {
  const usage: Usage = tokensIn(reported);
  if (reported.speed === 'fast') usage.fast = true;
  if (reported.inference_geo === 'us') usage.usOnly = true;
  if (!Array.isArray(reported.iterations)) return usage;

  const iterations = asBlocks<Iteration>(reported.iterations);
  const ofType = (wanted: Iteration['type']) => iterations.filter(({ type }) => type === wanted);
  const last = ofType('message').slice(1).at(-1);
  if (last) setOtherPassesApart(usage, tokensIn(last));
  // The API's own compactions and its advisors are left out of the top-level counts.
  for (const compaction of ofType('compaction')) {
    addTo((usage.otherPasses ??= noUsage()), tokensIn(compaction));
  }
  for (const advisor of ofType('advisor_message')) {
    const used = { ...tokensIn(advisor), ...(usage.usOnly && { usOnly: usage.usOnly }) };
    (usage.advisors ??= []).push({ model: asText(advisor.model) ?? UNNAMED, usage: used });
  }
  return usage;
}

/** Older transcripts do not split cache writes by lifetime. Theirs were all for five minutes. */
function tokensIn(usage: ReportedUsage | Iteration): Tokens {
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

/**
 * The top-level counts are sums over the passes, and only the last pass has the context's size. All
 * the writes stay, so that a miss in the first pass is not hidden by the hits of the later ones.
 */
function setOtherPassesApart(usage: Usage, last: Tokens): void {
  const input = Math.min(usage.input, last.input);
  const unwritten = promptTokens(last) - input - usage.cacheWrite5m - usage.cacheWrite1h;
  const cacheRead = Math.min(usage.cacheRead, Math.max(0, unwritten));
  const rest = { input: usage.input - input, cacheRead: usage.cacheRead - cacheRead };
  Object.assign(usage, { input, cacheRead, otherPasses: { ...noUsage(), ...rest } });
}

/** One response is written as several lines, whose counts grow while it streams. */
export function largestUsage(a: Usage, b: Usage): Usage {
  // Counts that have been split into passes cannot be compared one by one, so the fuller line wins.
  if (a.otherPasses ?? b.otherPasses)
    return total(billedTokens(a)) > total(billedTokens(b)) ? a : b;
  const written = Math.max(a.cacheWrite5m + a.cacheWrite1h, b.cacheWrite5m + b.cacheWrite1h);
  return {
    ...a,
    ...b,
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
