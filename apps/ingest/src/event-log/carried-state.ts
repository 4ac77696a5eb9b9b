// What an erasure or an expiry writes into the log in place of the events that it deletes.
import type { Tally } from '@claude-turbo/model-params';

/** Rule ids are plain strings in the log, because it outlives any one catalogue. */
export type Counters = Record<string, number>;

export interface StreamId {
  client_id: string;
  epoch: number;
}

/** What a stream saw of a rule in one evidence window, or during one probe. */
export type Sighting = [window: number, fires: number, overrides: number];

/** One run of a client's counters, from zero. */
export interface Stream extends StreamId {
  /** The params version in force at its first report. */
  known_since: number;
  /** The last day on which it reported anything new. */
  last_day: string;
  /** The highest value seen of each counter. Only what lies above a mark is new. */
  marks: Record<'usage_counted' | 'fires_counted' | 'overrides_counted', Counters>;
  /** The latest sighting of each rule, and of each rule's probe. */
  evidence: Record<'rules' | 'probes', Record<string, Sighting>>;
}

export const USAGE = ['tokens_saved', 'tokens_returned', 'interceptions', 'invocations'] as const;
/** The day of usage that no day of its report accounts for. It sorts before every date. */
export const UNDATED = '';

export type Usage = Record<(typeof USAGE)[number], number>;

export interface RuleCount extends Tally {
  day: string;
  rule: string;
  threshold: number;
  platform: string;
  client_version: string;
}

export interface TotalRows {
  rule_counts: RuleCount[];
  usage_counts: (Usage & { day: string })[];
}
