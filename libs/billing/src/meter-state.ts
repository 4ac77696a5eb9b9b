import type { CachedRequest } from './cache.ts';
import type { KeptOut } from './meter-events.ts';
import type { Saving } from './saving.ts';

export interface LastRequest extends CachedRequest {
  /** The rule that a cache miss in the next request is charged to. */
  blame?: string;
  /** The rule that has refreshed its cache. */
  refreshedBy?: string;
  cleared?: KeptOut;
}

/** A compaction that our budget brought about, until the first request after it. */
export interface Compaction {
  rule: string;
  ended?: true;
  /** How much of the old context the summary's request had to write again. Unset until it is seen. */
  missedTokens?: number;
  /** The cache would have been cold by then, without us. */
  wasCold?: boolean;
}

/** What the meter remembers of one agent. It is plain JSON, so that it can be kept in a file. */
export interface MeterState {
  savings: Saving[];
  last?: LastRequest;
  /** Tokens per byte, as this conversation's real usage has shown. */
  density?: number;
  compaction?: Compaction;
  /** The rule that has given the conversation the long lifetime. */
  longLifetimeBy?: string;
}

export const newMeterState = (): MeterState => ({ savings: [] });
