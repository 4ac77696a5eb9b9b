import { pricesSchema } from '@claude-turbo/billing';
import { CATALOGUE, perRule, PROFILES } from '@claude-turbo/model-params';
import * as z from 'zod/mini';

export const CONFIG_FORMAT_VERSION = 1;
const DEFAULT_PORT = 9847;

const DOLLARS = 'must be a number of dollars, 0 or more';
const flag = z.boolean('must be true or false, without quotes');
const address = z.url({ protocol: /^https?$/, error: 'must be an http:// or https:// address' });

const PATTERN = 'must be a text of 1 to 500 characters';
const pattern = z.string(PATTERN).check(z.minLength(1, PATTERN), z.maxLength(500, PATTERN));
const patterns = z.optional(z.array(pattern, 'must be a list of patterns'));

const toolNames = z.optional(z.array(pattern, 'must be a list of tool names'));

function wholeNumber(min: number, max: number) {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.int(error).check(z.minimum(min, error), z.maximum(max, error));
}

const ruleSettings = perRule((id) =>
  z.optional(
    z.strictObject(
      { enabled: z.optional(flag), threshold: z.optional(wholeNumber(...CATALOGUE[id].bounds)) },
      'must be an object with "enabled" or "threshold"',
    ),
  ),
);

export const configSchema = z.strictObject({
  $schema: z.optional(z.string('must be text')),
  format_version: z.optional(
    z.literal(CONFIG_FORMAT_VERSION, 'is from a newer claude-turbo: upgrade this one'),
  ),
  telemetry_enabled: z._default(flag, true),
  telemetry_url: z.nullish(address),
  telemetry_token: z.nullish(
    z.string('must be text').check(z.regex(/^[!-~]+$/, 'must be printable ASCII with no spaces')),
  ),
  sync_interval_seconds: z._default(wholeNumber(1, 86_400), 3600),
  upstream_url: z.nullish(address),
  openai_upstream_url: z.nullish(address),
  port: z._default(wholeNumber(1, 65_535), DEFAULT_PORT),
  profile: z._default(z.enum(PROFILES, 'must be off, standard, saver or max'), 'standard'),
  heuristics: z._default(z.strictObject(ruleSettings, 'must be an object keyed by rule id'), {}),
  exclude: z.optional(
    z.strictObject({ tools: patterns, commands: patterns, paths: patterns }, 'must be an object'),
  ),
  tool_kinds: z.optional(
    z.strictObject({ read: toolNames, shell: toolNames }, 'must be an object'),
  ),
  keep_warm_daily_usd: z._default(z.number(DOLLARS).check(z.minimum(0, DOLLARS)), 1),
  cache_lifetime_seconds: z.optional(wholeNumber(1, 86_400)),
  long_cache_lifetime_seconds: z.optional(wholeNumber(1, 86_400)),
  prices: z.optional(pricesSchema),
});

export type Config = z.infer<typeof configSchema>;
