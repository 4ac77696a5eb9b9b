import type { RuleId } from './catalogue.ts';
import type { Probe } from './params-schema.ts';
import type { RuleParams } from './params.ts';
import { WAIT_ROUNDS, type RetuneInput, type RuleChange } from './retune-contract.ts';
import { recall, type RuleMemory } from './retune-memory.ts';
import { readPool } from './retune-pool.ts';
import type { Reading } from './retune-reading.ts';
import { readVotes } from './retune-votes.ts';

/** One rule as it stands in one round. */
export interface RuleCase {
  id: RuleId;
  input: RetuneInput;
  rule: RuleParams;
  probe: Probe | undefined;
  memory: RuleMemory;
  /** The evidence at the rule's own threshold. It is empty while the rule waits or is off. */
  reading: Reading;
  waiting: boolean;
}

/** What a round leaves behind for one rule. */
export interface Outcome {
  probe?: Probe;
  memory: RuleMemory;
  change?: Pick<RuleChange, 'action' | 'to' | 'evidence' | 'reason'>;
}

export function openCase(id: RuleId, input: RetuneInput): RuleCase {
  const rule = input.heuristics[id];
  const probe = input.probes?.[id];
  const recalled = recall(input.memory?.[id], rule, probe, input.round);
  const moved = input.movedInRound[id];
  const waiting = moved !== undefined && input.round - moved <= WAIT_ROUNDS;

  const tallies = waiting || !rule.enabled ? [] : (input.evidence[id] ?? []);
  const reading =
    input.fleet === 'public'
      ? readVotes(tallies, rule.threshold, recalled.looks)
      : readPool(tallies, rule.threshold, recalled.looks, 1);
  // A probe's cohort is missing from the rule's own evidence.
  const clients = probe || reading.active === 0 ? recalled.clients : reading.active;
  const memory = { ...recalled, looks: reading.looks, clients };
  return { id, input, rule, probe, memory, reading, waiting };
}
