import { completeHeuristics, isRuleId, retune, type RetuneInput } from '@claude-turbo/model-params';
import { decidePublication } from '../../decisions/decide-publication.ts';
import type { RoundResult } from '../../event-log/events.ts';
import type { FleetState } from '../../projections/fleet-state.ts';

type RoundInput = Required<Pick<RetuneInput, 'evidence' | 'probeEvidence' | 'fleet' | 'salt'>>;

/** Runs the policy for the next round. While params are frozen, its changes are only `withheld`. */
export function decideRound(state: FleetState, input: RoundInput) {
  const { params, frozen, pinned, movedInRound } = state;
  const round = state.round + 1;
  const tuned = retune({
    heuristics: completeHeuristics(params.heuristics),
    probes: params.probes,
    memory: state.memory,
    round,
    pinned,
    movedInRound,
    ...input,
  });
  if (frozen) {
    const result: RoundResult = { round, version: params.version, changes: [], frozen };
    return { result, published: [], memory: state.memory, withheld: tuned.changes };
  }

  const { heuristics, changes } = tuned;
  const probesOfNewerRules = Object.entries(params.probes).filter(([rule]) => !isRuleId(rule));
  const probes = { ...Object.fromEntries(probesOfNewerRules), ...tuned.probes };
  const findings = changes.map((change) => `${change.id}: ${change.reason}`);
  const reason = [`Round ${round}.`, ...findings].join(' ');
  const wanted = { heuristics, probes, changes, reason, cause: 'retune' } as const;
  const published = decidePublication(state, wanted);
  const result: RoundResult = {
    round,
    version: params.version + published.length,
    changes,
    frozen,
  };
  return { result, published, memory: { ...state.memory, ...tuned.memory }, withheld: [] };
}
