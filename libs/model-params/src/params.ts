import { CATALOGUE, perRule, WEIGHT_BOUNDS, type RuleId } from './catalogue.ts';

export interface RuleParams {
  enabled: boolean;
  weight: number;
  threshold: number;
  /** The user's config names this threshold, so a lever uses it even where it would not pay. */
  isUsersOwn?: true;
}

export type Heuristics = Record<RuleId, RuleParams>;

export function defaultHeuristics(): Heuristics {
  return perRule((id) => ({
    enabled: true,
    weight: 1,
    threshold: CATALOGUE[id].start,
  }));
}

function clamp(value: number, [min, max]: readonly [number, number]): number {
  return Math.min(max, Math.max(min, value));
}

export function clampRule(id: RuleId, rule: RuleParams): RuleParams {
  return {
    enabled: rule.enabled,
    weight: clamp(rule.weight, WEIGHT_BOUNDS),
    threshold: clamp(Math.round(rule.threshold), CATALOGUE[id].bounds),
  };
}

/**
 * Turns params written by any release into a full table for this one: unknown rules are dropped,
 * missing rules get their defaults, and every number is held within its bounds.
 */
export function completeHeuristics(partial: Partial<Record<string, RuleParams>>): Heuristics {
  const defaults = defaultHeuristics();
  return perRule((id) => clampRule(id, partial[id] ?? defaults[id]));
}

/** Whether threshold `a` lets more through than threshold `b`. */
export function isLooser(id: RuleId, a: number, b: number): boolean {
  const { levels } = CATALOGUE[id];
  const rising = (levels.at(-1) ?? 0) >= (levels[0] ?? 0);
  return rising ? a > b : a < b;
}
