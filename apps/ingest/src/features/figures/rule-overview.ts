import {
  CATALOGUE,
  completeHeuristics,
  fpLinesOf,
  RULE_IDS,
  type Evidence,
  type Tally,
} from '@claude-turbo/model-params';
import type { FleetState } from '../../projections/fleet-state.ts';
import type { FleetEvidence } from '../retune/evidence.service.ts';
import type { Overview } from './figures.schemas.ts';
import { rateOf } from './fp-rate.ts';

export function describeRules(
  state: FleetState,
  totals: ReadonlyMap<string, Tally>,
  { evidence, probeEvidence }: FleetEvidence,
): Overview['heuristics'] {
  const current = completeHeuristics(state.params.heuristics);
  return RULE_IDS.map((id) => {
    const probe = state.params.probes[id] ?? null;
    const { title, unit, levels, bounds } = CATALOGUE[id];
    const { penalizeAbove, boostBelow } = fpLinesOf(id);
    return {
      id,
      ...rateOf(totals.get(id) ?? { fires: 0, overrides: 0 }),
      saved_usd: totals.get(id)?.usd ?? 0,
      ...current[id],
      pinned: state.pinned.includes(id),
      probe,
      evidence: sum(evidence[id]),
      probe_evidence: probe && sum(probeEvidence[id]),
      title,
      unit,
      levels,
      bounds,
      fp_line: penalizeAbove,
      boost_line: boostBelow,
    };
  });
}

function sum(tallies: readonly Tally[]): Evidence {
  return {
    fires: tallies.reduce((total, tally) => total + tally.fires, 0),
    overrides: tallies.reduce((total, tally) => total + tally.overrides, 0),
    clients: tallies.filter((tally) => tally.fires > 0).length,
  };
}
