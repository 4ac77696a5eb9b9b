import { CATALOGUE, RULE_IDS, type RuleId } from './catalogue.ts';
import { wilsonBounds, Z_95 } from './confidence.ts';
import { clampRule, isLooser, type Heuristics, type RuleParams } from './params.ts';

export const PENALIZE_ABOVE = 0.3;
export const BOOST_BELOW = 0.05;
export const MIN_FIRES = 10;
/** How many whole rounds a rule is left alone after it moves. */
export const WAIT_ROUNDS = 3;
const PENALTY_FACTOR = 0.8;
const BOOST_FACTOR = 1.1;
/** No client weighs more than this many times the median client. */
const SHARE_CAP = 3;

export interface Tally {
  fires: number;
  overrides: number;
}

export interface RetuneInput {
  heuristics: Heuristics;
  /** The number of this round. Rounds are numbered consecutively. */
  round: number;
  /** The round in which each rule last moved, for those that ever have. */
  movedInRound: Partial<Record<RuleId, number>>;
  /** One tally per client: what it saw at the rule's current threshold since the rule last moved. */
  evidence: Partial<Record<RuleId, readonly Tally[]>>;
}

export interface RuleChange {
  id: RuleId;
  action: 'loosen' | 'disable' | 'boost';
  from: RuleParams;
  to: RuleParams;
  /** The pooled counts that the decision rests on, after each client's share was capped. */
  evidence: Tally & { clients: number };
  reason: string;
}

/** The retune policy. The server runs it on a fleet's counts, and a lone client on its own. */
export function retune(input: RetuneInput): { heuristics: Heuristics; changes: RuleChange[] } {
  const changes = RULE_IDS.flatMap((id) => decide(id, input) ?? []);
  const heuristics = { ...input.heuristics };
  for (const change of changes) heuristics[change.id] = change.to;
  return { heuristics, changes };
}

function decide(id: RuleId, input: RetuneInput): RuleChange | undefined {
  const from = input.heuristics[id];
  const moved = input.movedInRound[id];
  if (!from.enabled || CATALOGUE[id].noOverrideSignal) return undefined;
  if (moved !== undefined && input.round - moved <= WAIT_ROUNDS) return undefined;

  const evidence = pool(input.evidence[id] ?? []);
  if (evidence.fires < MIN_FIRES) return undefined;
  const { lower, upper } = wilsonBounds(evidence.overrides, evidence.fires, Z_95);
  const seen = `${evidence.overrides} of ${evidence.fires} fires at threshold ${from.threshold} were overridden`;

  if (lower > PENALIZE_ABOVE) {
    const looser = CATALOGUE[id].levels.find((level) => isLooser(id, level, from.threshold));
    const penalized = reweigh(id, from, PENALTY_FACTOR);
    const finding = `${seen}, so the FP rate is at least ${percent(lower)}, over ${percent(PENALIZE_ABOVE)}`;
    if (looser === undefined) {
      const reason = `${finding}, and there is no looser level.`;
      return {
        id,
        action: 'disable',
        from,
        to: { ...penalized, enabled: false },
        evidence,
        reason,
      };
    }
    const to = { ...penalized, threshold: looser };
    return { id, action: 'loosen', from, to, evidence, reason: `${finding}.` };
  }

  const boosted = reweigh(id, from, BOOST_FACTOR);
  if (upper < BOOST_BELOW && boosted.weight > from.weight) {
    const reason = `${seen}, so the FP rate is at most ${percent(upper)}, under ${percent(BOOST_BELOW)}.`;
    return { id, action: 'boost', from, to: boosted, evidence, reason };
  }
  return undefined;
}

/** Adds the clients up, scaling down any that is much busier than the rest. */
function pool(tallies: readonly Tally[]): RuleChange['evidence'] {
  const active = tallies
    .filter((tally) => tally.fires > 0)
    .sort((a, b) => a.fires - b.fires || a.overrides - b.overrides);
  const median = active[Math.floor((active.length - 1) / 2)]?.fires ?? 0;
  const cap = Math.max(MIN_FIRES, SHARE_CAP * median);

  let fires = 0;
  let overrides = 0;
  for (const tally of active) {
    const counted = Math.min(tally.fires, cap);
    fires += counted;
    // An override can be reported after the fire that it answers has left the evidence.
    overrides += counted * Math.min(1, tally.overrides / tally.fires);
  }
  return { fires, overrides: Math.round(overrides), clients: active.length };
}

function reweigh(id: RuleId, rule: RuleParams, factor: number): RuleParams {
  return clampRule(id, { ...rule, weight: Math.round(rule.weight * factor * 100) / 100 });
}

function percent(rate: number): string {
  return `${Math.round(rate * 1000) / 10}%`;
}
