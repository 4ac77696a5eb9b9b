import type { Price } from '@claude-turbo/billing';
import type { Heuristics, RuleId } from '@claude-turbo/model-params';
import { LEVERS } from '../generated/levers.ts';
import type { Lever, LeverAction, LeverEvent } from './lever.ts';

/** An action, with the lever that asked for it. */
export type LeverDecision<Kind = LeverAction['kind']> = LeverAction & { kind: Kind; rule: RuleId };

export interface LeverInputs {
  heuristics: Heuristics;
  /** Each lever's state for this agent, by its id. */
  states: Partial<Record<RuleId, unknown>>;
  model?: string;
  price?: Price;
}

/** Tells every lever of one event. Live use and replay both reach the levers through this alone. */
export function askLevers(
  event: LeverEvent,
  { heuristics, states, model, price }: LeverInputs,
  levers: readonly Lever<unknown>[] = LEVERS,
): LeverDecision[] {
  const decisions: LeverDecision[] = [];
  for (const lever of levers) {
    const state = (states[lever.id] ??= lever.newState?.());
    for (const action of lever.decide(event, {
      params: heuristics[lever.id],
      state,
      model,
      price,
    })) {
      decisions.push({ ...action, rule: lever.id });
    }
  }
  return decisions;
}

export function decisionOf<Kind extends LeverAction['kind']>(
  decisions: readonly LeverDecision[],
  kind: Kind,
): LeverDecision<Kind> | undefined {
  return decisions.find((decision): decision is LeverDecision<Kind> => decision.kind === kind);
}
