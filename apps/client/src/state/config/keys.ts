import { CATALOGUE, RULE_IDS } from '@claude-turbo/model-params';
import * as z from 'zod/mini';
import { isObject } from '../../platform/json-values.ts';
import { UserError } from '../../platform/user-error.ts';
import { configSchema, type Config } from './schema.ts';

const MEANINGS: Record<keyof Config, string> = {
  $schema: 'The JSON Schema by which an editor checks this file.',
  format_version: "The version of this file's format.",
  telemetry_enabled: 'false stops every request to the telemetry server.',
  telemetry_url: 'Your claude-turbo server. There is no built-in one.',
  telemetry_token: "That server's INGEST_TOKEN.",
  sync_interval_seconds: 'The time between background syncs, or between rounds of local tuning.',
  upstream_url: "Where the proxy forwards to. The default is Anthropic's API.",
  openai_upstream_url:
    "Where the proxy forwards OpenAI's formats to. The default is upstream_url if that is a gateway, and otherwise OpenAI's API.",
  port: 'The loopback port of the daemon. Install again after changing it.',
  profile: 'How much claude-turbo does.',
  heuristics: 'Your own settings for single rules. They win over any tuning.',
  exclude: 'Tool calls that no rule may touch, by tool name, shell command or path.',
  tool_kinds:
    "The names of your own program's tools that read a file, or run a command, on this machine.",
  keep_warm_daily_usd: 'The most that keeping the cache warm may spend in a day.',
  cache_lifetime_seconds:
    'For a gateway whose prompt cache lasts neither five minutes nor an hour.',
  long_cache_lifetime_seconds: "How long that gateway's one-hour entries last, if that differs.",
  prices: 'Dollars per million tokens, by model. They add to or replace the built-in prices.',
};

export const CONFIG_KEYS = Object.keys(MEANINGS);

export function configJsonSchema() {
  const schema = z.toJSONSchema(configSchema, { io: 'input', target: 'draft-7' });
  const describe = (parent: unknown, key: string, description: string) => {
    const properties = isObject(parent) && isObject(parent.properties) ? parent.properties : {};
    if (isObject(properties[key])) properties[key].description = description;
  };
  for (const [key, meaning] of Object.entries(MEANINGS)) describe(schema, key, meaning);
  for (const id of RULE_IDS) {
    describe(
      schema.properties?.heuristics,
      id,
      `${CATALOGUE[id].title}. Threshold: ${CATALOGUE[id].unit}.`,
    );
  }
  return { title: 'claude-turbo configuration', ...schema };
}

/** `heuristics.H2_large_read.threshold` as a path. A model's name under `prices` may hold dots itself. */
export function pathOfKey(key: string): string[] {
  const [first = '', ...rest] = key.split('.');
  if (!CONFIG_KEYS.includes(first)) {
    throw new UserError(
      `"${first}" is not a setting. The settings are: ${CONFIG_KEYS.slice(2).join(', ')}.`,
    );
  }
  return first === 'prices' && rest.length > 0 ? [first, rest.join('.')] : [first, ...rest];
}

export const valueAtPath = (root: unknown, path: readonly string[]) =>
  path.reduce(
    (value, key) => (isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined),
    root,
  );
