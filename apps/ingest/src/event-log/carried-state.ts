// An erasure or an expiry writes these shapes into the log in place of the events that it deletes.

/** Rule ids are plain strings in the log, because it outlives any one catalogue. */
export type Counters = Record<string, number>;

export interface StreamId {
  client_id: string;
  epoch: number;
}

export const streamKey = ({ client_id, epoch }: StreamId) => `${client_id}/${epoch}`;

/** A stream's counts for a rule in one evidence window, or during one probe. */
export type WindowTally = [window: number, fires: number, overrides: number];

/** The same for money: the fires that came with their dollars, and the net saving. */
export type PricedTally = [window: number, fires: number, micros: number];

/** One run of a client's counters, from zero. */
export interface Stream extends StreamId {
  /** The params version in force at its first report. */
  known_since: number;
  /** The last day on which it reported anything new. */
  last_day: string;
  /** The high-water mark of each counter. Only the part of a value above its mark is new. */
  marks: Record<'usage_counted' | 'fires_counted' | 'overrides_counted', Counters>;
  /** The counts in the latest window of each rule, and of each rule's probe. */
  evidence: Record<'rules' | 'probes', Record<string, WindowTally>> &
    Partial<Record<'priced_rules' | 'priced_probes', Record<string, PricedTally>>>;
  /** When its latest event arrived, and the versions that the client ran then. */
  seen_at?: string | null;
  client_version?: string | null;
  runs_params?: number | null;
  /** The last day on which a report showed that several machines use this id. */
  shared_on?: string | null;
}

export const USAGE = ['tokens_saved', 'tokens_returned', 'interceptions', 'invocations'] as const;
/** `saved_micros` is net. `uncounted_micros` is what clients reported beyond their allowance. */
export const MONEY = ['bill_micros', 'saved_micros', 'uncounted_micros'] as const;
/** Stands in for the day of usage that the client did not date. It sorts before every date. */
export const UNDATED = '';

export type Usage = Record<(typeof USAGE)[number], number> &
  Partial<Record<(typeof MONEY)[number], number>>;

export interface RuleCount {
  day: string;
  rule: string;
  threshold: number;
  platform: string;
  client_version: string;
  fires: number;
  overrides: number;
  saved_micros?: number;
}

export interface TotalRows {
  rule_counts: RuleCount[];
  usage_counts: (Usage & { day: string })[];
}
