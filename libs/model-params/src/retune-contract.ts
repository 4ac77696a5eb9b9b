import type { RuleId } from './catalogue.ts';
import type { Probe } from './params-schema.ts';
import type { Heuristics, RuleParams } from './params.ts';
import type { RuleMemory } from './retune-memory.ts';

/** The usual lines. `fpLinesOf` gives those of one rule. */
export const PENALIZE_ABOVE = 0.3;
export const BOOST_BELOW = 0.05;
/** Lower than the line for loosening, so that a level which has just passed is not left again. */
export const PROBE_PASSES_BELOW = 0.25;
/** How many whole rounds new evidence gathers before it is judged. */
export const WAIT_ROUNDS = 3;

export type Fleet = 'team' | 'public';
export type Probes = Partial<Record<RuleId, Probe>>;

export interface Tally {
  fires: number;
  overrides: number;
  /** The net dollars saved over the same stretch. Missing for a client that reports none. */
  usd?: number;
}

export interface RetuneInput {
  heuristics: Heuristics;
  /** The number of this round. Rounds are numbered consecutively. */
  round: number;
  /** The round in which each rule's evidence last restarted, for those whose evidence ever has. */
  movedInRound: Partial<Record<RuleId, number>>;
  /** One tally per client: what it saw at the rule's current threshold since that restart. */
  evidence: Partial<Record<RuleId, readonly Tally[]>>;
  /** Without it, counts are pooled as for a team, and the only actions are loosen, disable and boost. */
  fleet?: Fleet;
  /** The probes in force. */
  probes?: Probes;
  /** One tally per cohort member: what it saw at the probe's threshold since the probe began. */
  probeEvidence?: Partial<Record<RuleId, readonly Tally[]>>;
  /** Rules that an operator has pinned. */
  pinned?: readonly RuleId[];
  /** A fresh random number, which picks the cohorts. No probe starts without it. */
  salt?: number;
  /** What the previous round returned. */
  memory?: Partial<Record<RuleId, unknown>>;
}

export interface RetuneResult {
  heuristics: Heuristics;
  /** At most one for each rule. */
  changes: RuleChange[];
  /** Every probe in force after this round. */
  probes: Probes;
  /** JSON to store and hand to the next round. It can differ even when nothing changed. */
  memory: Partial<Record<RuleId, RuleMemory>>;
}

/** For a team, the counts after each client's share was capped. For a public fleet, the voters'. */
export interface Evidence extends Tally {
  clients: number;
}

export interface RuleChange {
  id: RuleId;
  /** The last three leave the rule's own params as they are. */
  action:
    | 'loosen'
    | 'disable'
    | 'boost'
    | 'tighten'
    | 'enable'
    | 'start_probe'
    | 'end_probe'
    | 'renew_evidence';
  from: RuleParams;
  to: RuleParams;
  /** The counts that the decision rests on. */
  evidence: Evidence;
  reason: string;
  /** The caller empties the rule's `evidence`, and sets its `movedInRound` to this round. */
  restartsEvidence: boolean;
  /** A probe began or ended, so the caller empties the rule's `probeEvidence`. */
  restartsProbe: boolean;
}
