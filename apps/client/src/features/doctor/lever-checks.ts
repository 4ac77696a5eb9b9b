import { causeOfGuard } from '../../agents/claude-code/plugin/guard.ts';
import { obstacleNamed } from '../../agents/claude-code/request-obstacles.ts';
import type { Installed } from '../../agents/claude-code/settings/installed.ts';
import {
  BUDGET_KEY,
  wantedLeverSettings,
} from '../../agents/claude-code/settings/lever-settings.ts';
import { installedLeverSettings } from '../../agents/claude-code/settings/lever-settings.ts';
import { HabitStore } from '../../state/levers/habit-store.ts';
import { resolveParams } from '../../state/params/effective.ts';
import { error, warning, type Finding, type Setting } from './finding.ts';

export function* checkLevers(
  { paths, loaded, shell }: Setting,
  installed: Installed,
): Generator<Finding, void, void> {
  const { heuristics, turned_off } = resolveParams(paths, loaded.config);
  const chooseAgain = `Run "claude-turbo profile ${loaded.config.profile}"`;
  for (const [rule, reason] of Object.entries(turned_off)) {
    const problem = `${rule} has turned itself off: ${reason}.`;
    yield warning('lever-off', problem, `${chooseAgain} to try it again.`);
  }

  const mode = installed.record?.mode ?? (installed.hasHooks ? 'hooks-only' : 'plugin');
  const seen = mode === 'plugin' ? new HabitStore(paths).read().obstacle : undefined;
  const obstacle = mode !== 'proxy' && causeOfGuard(paths, shell) ? 'hidden' : seen;
  const { levers = [], reason } = obstacleNamed(obstacle) ?? {};
  const stuck = levers.filter((id) => heuristics[id].enabled);
  if (stuck.length > 0) {
    const problem = `${stuck.join(' and ')} cannot act: ${reason}.`;
    yield warning('lever-stands-down', problem, 'That needs nothing from you.');
  }
  if (mode === 'plugin' && obstacle === 'hidden') {
    const problem = "Your organisation's guard keeps tool calls from the plugin, so no rule runs.";
    yield error('guard', problem, 'Run "claude-turbo install --hooks-only".');
  }

  if (!installed.hasHooks || mode === 'plugin') return;
  // A retune cannot move the budget by itself, since nothing rewrites the settings in the background.
  const [settings, env] = [installed.usersSettings, { ...shell, ...installed.usersEnv }];
  const wanted = wantedLeverSettings(paths, loaded.config, { mode, settings, env })[BUDGET_KEY];
  const present = installedLeverSettings(installed)[BUDGET_KEY];
  if (wanted !== present) {
    const problem = `Our context budget is ${present ?? 'not set'}, but the params call for ${wanted ?? 'none'}.`;
    yield warning('budget', problem, `${chooseAgain}.`);
  }
}
