import { carryCost, roundTripCost } from '@claude-turbo/billing';
import type { RuleParams } from '@claude-turbo/model-params';

/** Their results load tools or hold the user's decisions, and cannot be fetched again. */
export const NEVER_CLEARED = ['ToolSearch', 'Skill', 'AskUserQuestion', 'ExitPlanMode'];

/** A clearing is expected to cost this share of what it cleared, and these round trips. */
export const REFETCHED_SHARE = 0.2;
export const REFETCH_ROUND_TRIPS = 3;

export interface ColdStart {
  /** The size of each tool use's result, oldest first. Zero for those that are never cleared. */
  resultTokens: readonly number[];
  /** How many of them were cleared at an earlier cold start. */
  cleared: number;
  contextTokens: number;
}

/**
 * How many of the oldest tool uses are to be cleared from now on. The cache is lost already, so
 * this is the one moment at which that number can move for free.
 */
export function clearingAt(start: ColdStart, { threshold: keep, weight }: RuleParams): number {
  const wanted = Math.max(start.cleared, start.resultTokens.length - keep);
  const tokens = start.resultTokens
    .slice(start.cleared, wanted)
    .reduce((sum, size) => sum + size, 0);
  const gain = weight * carryCost(tokens * (1 - REFETCHED_SHARE));
  return gain > REFETCH_ROUND_TRIPS * roundTripCost(start.contextTokens) ? wanted : start.cleared;
}
