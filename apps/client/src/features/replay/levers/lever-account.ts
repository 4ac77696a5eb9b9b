import type { ToolUse } from '@claude-turbo/heuristics';
import type { RuleId } from '@claude-turbo/model-params';

/** In the order of the profiles. Each is credited with what it adds to those before it. */
export const LEVER_IDS = [
  'C2_tool_prefix',
  'C1_context_budget',
  'C3_cold_clear',
  'C4_keep_warm',
] as const satisfies readonly RuleId[];

export type LeverId = (typeof LEVER_IDS)[number];

export const isLever = (id: RuleId): id is LeverId => LEVER_IDS.some((lever) => lever === id);

export interface Tally {
  fires: number;
  overrides: number;
  tokens: number;
  dollars: number;
}

export const noTally = (): Tally => ({ fires: 0, overrides: 0, tokens: 0, dollars: 0 });

/** What the levers of one scenario have done, and what they remember, over all files. */
export class LeverAccount {
  readonly tallies: Record<LeverId, Tally> = {
    C1_context_budget: noTally(),
    C2_tool_prefix: noTally(),
    C3_cold_clear: noTally(),
    C4_keep_warm: noTally(),
  };
  /** The latest conversations, from which C2 learns what not to defer. */
  readonly toolUse: ToolUse[] = [];
  /** What C4 has spent, by the number of the day. */
  readonly spentOnDay = new Map<number, number>();
}
