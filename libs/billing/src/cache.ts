// How the API's prompt cache behaves, as far as a request's `usage` and the clock can tell.
import { promptTokens, type Usage } from './cost.ts';

/** How long the API's two kinds of cache entry last, in milliseconds. */
export interface Lifetimes {
  short: number;
  long: number;
}

export const API_LIFETIMES: Lifetimes = { short: 300_000, long: 3_600_000 };

/**
 * Every Claude Code of one version sends Anthropic the same tools and system prompt, and they share
 * one cache entry of about this size. A change to the tools, or a base URL, gives that up.
 */
export const SHARED_PREFIX_TOKENS = 16_000;

/** In real transcripts, a warm cache often returns a few hundred tokens fewer than were written. */
const SLACK_TOKENS = 1000;

export interface SentRequest {
  sentAt: number;
  endedAt: number;
  model: string;
  usage: Usage;
}

/** A request, and what it left in the cache. */
export interface CachedRequest extends SentRequest {
  /** In milliseconds, from `sentAt`. */
  lifetime: number;
  /** How much of the prompt was written for an hour. */
  longLivedTokens: number;
  /** Set once a refresh has extended its life: when it would have expired otherwise. */
  coldWithoutUs?: number;
}

export const cachedTokens = (usage: Usage) => promptTokens(usage) - usage.input;

/**
 * A one-hour conversation makes five-minute writes too, for example for a server tool. Its older
 * entries still last an hour, so that is its lifetime for as long as they hold most of the prompt.
 */
export function cacheAfter(
  { sentAt, endedAt, model, usage }: SentRequest,
  previous: CachedRequest | undefined,
  lifetimes = API_LIFETIMES,
): CachedRequest {
  const wroteLong = usage.cacheWrite1h > 0;
  const longLivedTokens = wroteLong
    ? usage.cacheRead + usage.cacheWrite1h
    : Math.min(usage.cacheRead, previous?.longLivedTokens ?? 0);
  const isLong = wroteLong || longLivedTokens > cachedTokens(usage) / 2;
  const lifetime = isLong ? lifetimes.long : lifetimes.short;
  return { sentAt, endedAt, model, usage, lifetime, longLivedTokens };
}

/** A hit starts the cache's timer again. */
export function refresh(cache: CachedRequest, { sentAt, endedAt }: SentRequest): void {
  cache.coldWithoutUs ??= expiryOf(cache);
  cache.sentAt = sentAt;
  cache.endedAt = endedAt;
}

/** The timer runs from the start of a request, so from this moment on a hit is not certain. */
export const expiryOf = (cache: CachedRequest) => cache.sentAt + cache.lifetime;

/** Whenever the API started its timer, it has run out by this moment. */
export const surelyColdAt = (cache: CachedRequest) => cache.endedAt + cache.lifetime;

/** `kept-warm` means that only a refresh of ours has kept the cache alive until now. */
export type CacheState = 'warm' | 'kept-warm' | 'cold';

export function cacheStateAt(cache: CachedRequest, time: number): CacheState {
  if (time > surelyColdAt(cache)) return 'cold';
  return time > (cache.coldWithoutUs ?? Infinity) ? 'kept-warm' : 'warm';
}

/** How much of what the previous request left in the cache this one did not get from it. */
export function missedTokens(previous: Usage, usage: Usage): number {
  const missed = cachedTokens(previous) - usage.cacheRead;
  return missed > SLACK_TOKENS ? missed : 0;
}

/**
 * Whether a request had to write most of its old context again. The cache matches a prefix, so a
 * smaller miss touches only the newest messages.
 */
export function foundCold(previous: Usage, usage: Usage): boolean {
  return usage.cacheRead < Math.min(cachedTokens(previous), cachedTokens(usage)) / 2;
}

/** Whether time, a change of model or a shorter history accounts for a miss. */
export function isMissExplained(previous: CachedRequest, request: SentRequest): boolean {
  const isShorter = promptTokens(request.usage) < promptTokens(previous.usage);
  return isShorter || request.model !== previous.model || request.sentAt > expiryOf(previous);
}
