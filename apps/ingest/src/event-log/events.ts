import type { Params, RuleChange } from '@claude-turbo/model-params';

/**
 * The format of every event below. Stored events are never rewritten, so a change to a shape needs
 * a new version, and projections that still read the old one.
 */
export const EVENT_VERSION = 1;

/** Rule ids are plain strings in the log, because it outlives any one catalogue. */
export type Counters = Record<string, number>;

/** What every event from a report says about that report. */
interface FromReport {
  epoch: number | null;
  platform: string;
  client_version: string;
  /** The high-water marks that this event raised, at their new values. */
  marks: Counters;
}

export interface LevelCount {
  rule: string;
  /** As the client named it, or else the published threshold at the time. */
  threshold: number;
  count: number;
}

export interface RulesCounted {
  type: 'fires_counted' | 'overrides_counted';
  at: Date;
  clientId: string;
  data: FromReport & { counts: LevelCount[] };
}

export interface UsageCounted {
  type: 'usage_counted';
  at: Date;
  clientId: string;
  data: FromReport & {
    growth: Counters;
    /** The daily counters that rose, by date, at their new values. */
    days: Record<string, Counters>;
    proxy_running: boolean;
  };
}

export interface ParamsPublished {
  type: 'params_published';
  at: Date;
  data: Params & { cause: 'catalogue' | 'retune' };
}

export interface RoundResult {
  round: number;
  /** The params version in force after the round. */
  version: number;
  changes: RuleChange[];
}

export interface RoundCompleted {
  type: 'round_completed';
  at: Date;
  data: RoundResult & { job_id: string };
}

export type ClientEvent = RulesCounted | UsageCounted;
export type LogEvent = ClientEvent | ParamsPublished | RoundCompleted;

export function isRulesCounted(event: LogEvent): event is RulesCounted {
  return event.type === 'fires_counted' || event.type === 'overrides_counted';
}
