import {
  CATALOGUE,
  completeHeuristics,
  RULE_IDS,
  type Evidence,
  type Fleet,
  type Tally,
} from '@claude-turbo/model-params';
import type { Transaction } from '../database/database.ts';
import { readFleetState } from '../projections/fleet-state.projection.ts';
import { readEvidence } from '../retune/evidence.ts';
import type { Overview } from './answers.ts';
import { rateOf } from './fp-rates.ts';

export async function readRuleOverview(tx: Transaction, fleet: Fleet): Promise<Overview> {
  const state = await readFleetState(tx);
  const current = completeHeuristics(state.params.heuristics);
  const totals = await tx.ruleCount.groupBy({
    by: ['rule'],
    _sum: { fires: true, overrides: true },
  });
  const { evidence, probeEvidence } = await readEvidence(tx, state);

  const heuristics = RULE_IDS.map((id) => {
    const total = totals.find((row) => row.rule === id)?._sum;
    const probe = state.params.probes[id] ?? null;
    const { title, unit, levels, bounds } = CATALOGUE[id];
    return {
      id,
      ...rateOf({ fires: Number(total?.fires ?? 0), overrides: Number(total?.overrides ?? 0) }),
      ...current[id],
      pinned: state.pinned.includes(id),
      probe,
      evidence: sum(evidence[id]),
      probe_evidence: probe && sum(probeEvidence[id]),
      title,
      unit,
      levels,
      bounds,
    };
  });
  return { version: state.params.version, frozen: state.frozen, fleet, heuristics };
}

function sum(tallies: readonly Tally[]): Evidence {
  return {
    fires: tallies.reduce((total, tally) => total + tally.fires, 0),
    overrides: tallies.reduce((total, tally) => total + tally.overrides, 0),
    clients: tallies.filter((tally) => tally.fires > 0).length,
  };
}
