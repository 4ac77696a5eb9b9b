import type { Evidence, Tally } from './retune-contract.ts';
import type { Looks } from './retune-memory.ts';

/** What a set of tallies shows. Teams and public fleets each have their own way to read one. */
export interface Reading {
  evidence: Evidence;
  /** How many clients saw the rule fire. */
  active: number;
  /** The looks taken so far, this one included. */
  looks: Looks;
  /** Whether there is enough here to have judged the rule fairly. */
  ample: boolean;
  /** Whether the counts point to that side of the line, however weakly. */
  leans(side: Side, line: number): boolean;
  /** The finding in words, if the FP rate is shown to be on that side of the line. */
  shows(side: Side, line: number): string | undefined;
}

export type Side = 'over' | 'under';

export function isOn(side: Side, rate: number, line: number): boolean {
  return side === 'over' ? rate > line : rate < line;
}

/** An override can be reported after the fire that it answers has left the evidence. */
export function overridesOf({ fires, overrides }: Tally): number {
  return Math.max(0, Math.min(fires, overrides));
}

export function percent(rate: number): string {
  return `${Math.round(rate * 1000) / 10}%`;
}
