import type { RuleId } from './catalogue.ts';
import { fpLinesOf, type FpLines } from './fp-lines.ts';
import type { Probe } from './params-schema.ts';
import type { RuleParams } from './params.ts';
import { WAIT_ROUNDS, type RetuneInput, type RuleChange } from './retune-contract.ts';
import { loadMemory, type RuleMemory } from './retune-memory.ts';
import { assessMoney, type MoneyAssessment } from './retune-money.ts';
import { assessPool } from './retune-pool.ts';
import type { Assessment } from './retune-assessment.ts';
import { assessVotes } from './retune-votes.ts';

/** Everything that the policy knows about one rule in one round. */
export interface RuleContext {
  id: RuleId;
  input: RetuneInput;
  rule: RuleParams;
  lines: FpLines;
  probe: Probe | undefined;
  memory: RuleMemory;
  /** The evidence at the rule's own threshold. It is empty while the rule waits or is off. */
  assessment: Assessment;
  money: MoneyAssessment;
  waiting: boolean;
}

/** The result of a round for one rule. */
export interface Outcome {
  probe?: Probe;
  memory: RuleMemory;
  change?: Pick<RuleChange, 'action' | 'to' | 'evidence' | 'reason'>;
}

export function contextOf(id: RuleId, input: RetuneInput): RuleContext {
  const rule = input.heuristics[id];
  const lines = fpLinesOf(id);
  const probe = input.probes?.[id];
  const loaded = loadMemory(input.memory?.[id], rule, probe, input.round);
  const moved = input.movedInRound[id];
  const waiting = moved !== undefined && input.round - moved <= WAIT_ROUNDS;

  const tallies = waiting || !rule.enabled ? [] : (input.evidence[id] ?? []);
  const assessment =
    input.fleet === 'public'
      ? assessVotes(tallies, rule.threshold, loaded.looks, lines.slowness)
      : assessPool(tallies, rule.threshold, loaded.looks, 1);
  // A probe's cohort is missing from the rule's own evidence.
  const clients = probe || assessment.active === 0 ? loaded.clients : assessment.active;
  const memory = { ...loaded, looks: assessment.looks, clients };
  const terms = { fleet: input.fleet, threshold: rule.threshold, slowness: lines.slowness };
  const money = assessMoney(tallies, terms);
  return { id, input, rule, lines, probe, memory, assessment, money, waiting };
}
