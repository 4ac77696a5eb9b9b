// How the user pays, and the cache lifetime that follows from it. The plugin's module uses this too.
import type { Lifetimes } from '@claude-turbo/billing';

/** `key` is any login that pays by the token: an API key, a gateway's token, Bedrock, Vertex or Foundry. */
export const LOGINS = ['key', 'subscription'] as const;
export type Login = (typeof LOGINS)[number];

export type CacheTtl = '5m' | '1h';

type Variables = Partial<Record<string, string>>;

export const TTL_SETTING = 'promptCacheTtl';
export const TTL_VARIABLE = 'CLAUDE_CODE_PROMPT_CACHE_TTL';
/** Set beside the variable when its value is ours, since a nested `claude` inherits both. */
export const TTL_MARK = 'CLAUDE_TURBO_CACHE_TTL';

export const isOn = (value: string | undefined) => /^(1|true|yes|on)$/i.test(value?.trim() ?? '');

/** The lifetime that the user has chosen for the main conversation, if any. */
export function ownTtlOf(env: Variables, setting: unknown): CacheTtl | undefined {
  if (isOn(env.FORCE_PROMPT_CACHING_5M) || isOn(env.DISABLE_PROMPT_CACHING)) return '5m';
  const exported = env[TTL_VARIABLE] === env[TTL_MARK] ? undefined : env[TTL_VARIABLE];
  const named = [exported, setting].find((ttl) => ttl === '5m' || ttl === '1h');
  const isLongOn = isOn(env.ENABLE_PROMPT_CACHING_1H) || isOn(env.ENABLE_PROMPT_CACHING_1H_BEDROCK);
  return named ?? (isLongOn ? '1h' : undefined);
}

/** Of the main conversation, without us. A subagent's is always the short one. */
export function usualLifetime(
  login: Login | undefined,
  ownTtl: CacheTtl | undefined,
  lifetimes: Lifetimes,
): number {
  const isLong = ownTtl ? ownTtl === '1h' : login === 'subscription';
  return isLong ? lifetimes.long : lifetimes.short;
}

export const usesCloud = (env: Variables) =>
  [env.CLAUDE_CODE_USE_BEDROCK, env.CLAUDE_CODE_USE_VERTEX, env.CLAUDE_CODE_USE_FOUNDRY].some(isOn);

/** Only requests that go straight to Anthropic are marked to share their prefix with other users'. */
export function isDirect(env: Variables): boolean {
  if (usesCloud(env)) return false;
  const isAnthropic = /^https:\/\/api\.anthropic\.com(\/|$)/.test(env.ANTHROPIC_BASE_URL ?? '');
  return (
    !env.ANTHROPIC_BASE_URL || isAnthropic || isOn(env._CLAUDE_CODE_ASSUME_FIRST_PARTY_BASE_URL)
  );
}
