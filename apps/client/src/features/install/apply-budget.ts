import { loadConfig } from '../../state/config/config.ts';
import { loadHeuristics } from '../../state/params/effective.ts';
import { withLock } from '../../platform/files/lock.ts';
import type { Paths } from '../../platform/paths.ts';
import { removeAt, setAt } from '../../platform/files/json-edits.ts';
import {
  BUDGET_KEY,
  budgetSetting,
  installedBudget,
} from '../../agents/claude-code/settings/context-budget.ts';
import { INSTALL_WAIT_MS } from './install.ts';
import { readInstalled } from '../../agents/claude-code/settings/installed.ts';
import type { Env } from '../../agents/claude-code/settings/proxy-plan.ts';
import { installRecordFile } from '../../agents/claude-code/settings/record.ts';

/** Brings the budget in an existing install up to date with the profile, and touches nothing else. */
export function applyBudget(paths: Paths, shell: Env) {
  const apply = () => {
    const found = readInstalled(paths);
    const { record, file, usersSettings, usersEnv } = found;
    if (!record || file.text === null) return { installed: false, budget: undefined };
    const heuristics = loadHeuristics(paths, loadConfig(paths).config);
    const budget = budgetSetting(heuristics, usersSettings, { ...shell, ...usersEnv });
    const present = installedBudget(found);
    // The plugin sets the budget by itself, at each prompt.
    if (budget === present || record.mode === 'plugin') return { installed: true, budget };

    const others = record.undo.values.filter(({ path }) => path[0] !== BUDGET_KEY);
    const note = (...budgets: (number | undefined)[]) => {
      const ours = budgets.flatMap((value) =>
        value ? { path: [BUDGET_KEY], ours: String(value) } : [],
      );
      installRecordFile(paths).write({
        ...record,
        undo: { ...record.undo, values: [...others, ...ours] },
      });
    };
    // Whichever of the two is in the settings after a failure, uninstall knows it for ours.
    note(present, budget);
    file.write(budget ? setAt(file.text, [BUDGET_KEY], budget) : removeAt(file.text, [BUDGET_KEY]));
    note(budget);
    return { installed: true, budget };
  };
  return withLock(paths.install, apply, INSTALL_WAIT_MS);
}
