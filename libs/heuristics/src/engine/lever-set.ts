import type { RuleId } from '@claude-turbo/model-params';
import { LEVERS } from '../generated/levers.ts';
import type { Lever, LeverAction, LeverEvent, LeverWorld } from './lever.ts';

/** An action, with the lever that asked for it. */
export type LeverDecision<Kind = LeverAction['kind']> = LeverAction & { kind: Kind; rule: RuleId };

/** Tells every lever of one event. Live use and replay both reach the levers through this alone. */
export function askLevers(
  event: LeverEvent,
  { heuristics, model, price, lifetimes, past }: LeverWorld,
  /** Each lever's state for this agent, by its id. */
  states: Partial<Record<RuleId, unknown>> = {},
  levers: readonly Lever<unknown>[] = LEVERS,
): LeverDecision[] {
  const decisions: LeverDecision[] = [];
  for (const lever of levers) {
    const [params, state] = [heuristics[lever.id], (states[lever.id] ??= lever.newState?.())];
    const context = { heuristics, model, price, lifetimes, past, params, state };
    for (const action of lever.decide(event, context))
      decisions.push({ ...action, rule: lever.id });
  }
  return decisions;
}

export function decisionOf<Kind extends LeverAction['kind']>(
  decisions: readonly LeverDecision[],
  kind: Kind,
): LeverDecision<Kind> | undefined {
  return decisions.find((decision): decision is LeverDecision<Kind> => decision.kind === kind);
}
