import { API_LIFETIMES, type Lifetimes } from '@claude-turbo/billing';
import type { Config } from './schema.ts';

/** A gateway's one lifetime stands for both kinds of entry, unless the long one is given too. */
export function lifetimesOf(config: Config): Lifetimes {
  const short = config.cache_lifetime_seconds;
  const long = config.long_cache_lifetime_seconds ?? short;
  return {
    short: short ? short * 1000 : API_LIFETIMES.short,
    long: long ? long * 1000 : API_LIFETIMES.long,
  };
}
