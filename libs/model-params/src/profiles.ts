import { CATALOGUE, type RuleId } from './catalogue.ts';
import { isLooser } from './params.ts';

/** Ordered from the least aggressive to the most. */
export const PROFILES = ['off', 'standard', 'saver', 'max'] as const;

export type Profile = (typeof PROFILES)[number];

export function isInProfile(id: RuleId, profile: Profile): boolean {
  return PROFILES.indexOf(profile) >= PROFILES.indexOf(CATALOGUE[id].fromProfile ?? 'standard');
}

/** The `max` profile runs some rules one level tighter than the fleet's threshold. */
export function thresholdInProfile(id: RuleId, threshold: number, profile: Profile): number {
  const { levels, tighterInMax } = CATALOGUE[id];
  if (profile !== 'max' || !tighterInMax) return threshold;
  return levels.findLast((level) => isLooser(id, threshold, level)) ?? threshold;
}
