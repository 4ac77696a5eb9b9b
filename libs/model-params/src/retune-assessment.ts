import type { Evidence, Tally } from './retune-contract.ts';
import type { Looks } from './retune-memory.ts';

/** What a set of tallies shows. A team's are pooled, and a public fleet's are counted as votes. */
export interface Assessment {
  evidence: Evidence;
  /** How many clients saw the rule fire. */
  active: number;
  /** How often the evidence has been tested, this time included. */
  looks: Looks;
  /** True if there is enough evidence to judge the rule fairly. */
  hasEnough: boolean;
  /** Whether the counts point to that side of the line, however weakly. */
  leans(side: Side, line: number): boolean;
  /** The finding in words, if the FP rate is shown to be on that side of the line. */
  shows(side: Side, line: number): string | undefined;
}

export type Side = 'over' | 'under';

export function isOnSide(side: Side, rate: number, line: number): boolean {
  return side === 'over' ? rate > line : rate < line;
}

/** An override can be reported after its fire was dropped from the evidence. */
export function overridesOf({ fires, overrides }: Tally): number {
  return Math.max(0, Math.min(fires, overrides));
}

export function percent(rate: number): string {
  return `${Math.round(rate * 1000) / 10}%`;
}
