import { LEVERS } from '@claude-turbo/heuristics';
import type { LeverDecision, PastAgent, ToolUse } from '@claude-turbo/heuristics';
import { perRule, type RuleId } from '@claude-turbo/model-params';
import { DollarsByTime } from './dollars-by-time.ts';

export const isLever = (id: RuleId) => LEVERS.some((lever) => lever.id === id);

export interface Tally {
  fires: number;
  overrides: number;
  tokens: number;
  dollars: number;
}

export const noTally = (): Tally => ({ fires: 0, overrides: 0, tokens: 0, dollars: 0 });

/** What the levers of one scenario have done, and what they remember, over all files. */
export class LeverTotals {
  readonly tallies = perRule(noTally);
  /** What no rule answers for: the shared prefix that a base URL gives up. */
  otherDollars = 0;
  readonly savedByTime = new DollarsByTime();
  readonly toolUse: ToolUse[] = [];
  past: PastAgent[] = [];
  hasSharedPrefix = false;
  /** Of the latest main agent. */
  lastDeferral: LeverDecision<'defer-tools'> | undefined;
  /** What refreshes have cost, by the number of the day. */
  readonly spentOnDay = new Map<number, number>();
  /** How many agents have been replayed. */
  agents = 0;
}
