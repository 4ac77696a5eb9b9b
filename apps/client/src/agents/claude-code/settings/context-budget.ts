import { askLevers, decisionOf } from '@claude-turbo/heuristics';
import type { Heuristics } from '@claude-turbo/model-params';
import type { Installed } from './installed.ts';
import type { Env } from './proxy-plan.ts';

export const BUDGET_KEY = 'autoCompactWindow';

/** A shell inside Claude Code inherits the plugin's budget, which is not the user's. */
export function withoutInheritedBudget(env: Env): Env {
  const { CLAUDE_CODE_AUTO_COMPACT_WINDOW: exported, CLAUDE_TURBO_BUDGET: ours, ...rest } = env;
  return exported === ours ? rest : env;
}

/** The `autoCompactWindow` that the levers call for. */
export function budgetSetting(
  heuristics: Heuristics,
  usersSettings: Record<string, unknown>,
  env: Env,
) {
  const exported = withoutInheritedBudget(env).CLAUDE_CODE_AUTO_COMPACT_WINDOW;
  const hasOwnBudget = usersSettings[BUDGET_KEY] !== undefined || !!exported;
  const decisions = askLevers({ kind: 'setup', hasOwnBudget }, { heuristics, states: {} });
  return decisionOf(decisions, 'set-budget')?.tokens;
}

/** The budget in Claude Code's settings, if it is ours. */
export function installedBudget({ ourValues }: Installed): number | undefined {
  const ours = ourValues.find(({ path }) => path[0] === BUDGET_KEY);
  return ours && Number(ours.ours);
}
