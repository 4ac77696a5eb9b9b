import type { Heuristics } from '@claude-turbo/model-params';
import type { Installed } from './installed.ts';
import type { Env } from './proxy-plan.ts';

export const BUDGET_KEY = 'autoCompactWindow';

/** C1: the `autoCompactWindow` that the params call for. A budget that the user has set wins. */
export function budgetSetting(
  heuristics: Heuristics,
  usersSettings: Record<string, unknown>,
  env: Env,
) {
  const { enabled, threshold } = heuristics.C1_context_budget;
  const hasOwn = usersSettings[BUDGET_KEY] !== undefined || env.CLAUDE_CODE_AUTO_COMPACT_WINDOW;
  return enabled && !hasOwn ? threshold : undefined;
}

/** The budget in Claude Code's settings, if it is ours. */
export function installedBudget({ ourValues }: Installed): number | undefined {
  const ours = ourValues.find(({ path }) => path[0] === BUDGET_KEY);
  return ours && Number(ours.ours);
}
