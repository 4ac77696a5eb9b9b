/** The parts of the admin API's answers that the page reads. */

export interface Tally {
  fires: number;
  overrides: number;
}

export interface Rate extends Tally {
  fp_rate: number;
  interval: { lower: number; upper: number };
}

export interface RuleParams {
  enabled: boolean;
  weight: number;
  threshold: number;
}

export interface Probe {
  threshold: number;
  share: number;
}

export interface Rule extends Rate, RuleParams {
  id: string;
  title: string;
  unit: string;
  levels: readonly number[];
  bounds: readonly number[];
  fp_line: number;
  boost_line: number;
  saved_usd: number;
  pinned: boolean;
  probe: Probe | null;
  evidence: Tally & { clients: number };
}

export interface Overview {
  version: number;
  frozen: boolean;
  fleet: string;
  heuristics: Rule[];
}

export interface DailyRate extends Rate {
  rule: string;
  /** The date, as YYYY-MM-DD. */
  key: string;
}

export interface Tokens {
  tokens_saved: number;
  tokens_returned: number;
  net_tokens_saved: number;
}

export interface Dollars {
  saved_usd: number;
  cost_usd: number;
  /** Null when no bill was reported. */
  saved_share: number | null;
}

export interface Savings extends Tokens, Dollars {
  uncounted_usd: number;
  clients: number;
  invocations: number;
  days: (Tokens & Dollars & { date: string })[];
}

export interface Difference {
  id: string;
  field: string;
  from: number | boolean | null;
  to: Difference['from'];
}

export interface Change {
  id: string;
  action: string;
  from: RuleParams;
  to: RuleParams;
  reason: string;
}

export interface Version {
  version: number;
  at: string;
  cause: string;
  reason: string;
  heuristics: Partial<Record<string, RuleParams>>;
  differences: Difference[];
  changes: Change[];
}

export interface History {
  versions: Version[];
  next: number | null;
}

export interface Round {
  version: number;
  changes: Change[];
}

export interface Rounds {
  last: { round: number; at: string; changes: number; frozen: boolean } | null;
  next_at: string | null;
  worker: { alive: boolean; seen_at: string | null };
  overdue_since: string | null;
}

export interface Clients {
  since: string;
  clients: number;
  params_versions: { version: number | null; clients: number }[];
  client_versions: { version: string | null; clients: number }[];
  shared_ids: number;
  shared: { client_id: string; last_seen: string }[];
}

export interface Me {
  name: string;
  role: 'admin' | 'read-only';
}

export interface AuditEvent {
  id: number;
  at: string;
  type: string;
  actor: string | null;
  data: unknown;
}

export interface Audit {
  events: AuditEvent[];
  next: number | null;
}
