import { completeHeuristics, type RuleId, type RuleParams } from '@claude-turbo/model-params';
import { decidePublication } from '../../decisions/decide-publication.ts';
import { serverEvent, type Publication, type ServerEvent } from '../../event-log/events.ts';
import type { FleetState } from '../../projections/fleet-state.ts';

/** Pins a rule at the given values, and at its current ones for the rest. Its probe ends. */
export function decidePin(
  state: FleetState,
  rule: RuleId,
  { reason, ...values }: Partial<RuleParams> & { reason?: string },
): ServerEvent[] {
  const params = { ...completeHeuristics(state.params.heuristics)[rule], ...values };
  const probes = Object.entries(state.params.probes).filter(([id]) => id !== rule);
  const setting = `${params.enabled ? 'on' : 'off'}, at threshold ${params.threshold} and weight ${params.weight}`;
  return [
    serverEvent('rule_pinned', { rule, params, reason }),
    ...decidePublication(state, {
      heuristics: { [rule]: params },
      probes: Object.fromEntries(probes),
      cause: 'pin',
      reason: withReason(`An operator pinned ${rule} ${setting}`, reason),
    }),
  ];
}

/** The old version's probes stay ended: their salts are public, so ids could be made to fit them. */
export function decideRollback(state: FleetState, to: Publication, reason?: string): ServerEvent[] {
  return decidePublication(state, {
    heuristics: completeHeuristics(to.heuristics),
    probes: {},
    cause: 'rollback',
    reason: withReason(`An operator rolled back to version ${to.version}`, reason),
  });
}

function withReason(action: string, reason?: string): string {
  return reason ? `${action}: ${reason}` : `${action}.`;
}
