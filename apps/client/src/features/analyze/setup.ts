import { LEVERS } from '@claude-turbo/heuristics';
import { defaultHeuristics, PROFILES } from '@claude-turbo/model-params';
import type { Heuristics, Profile, RuleId } from '@claude-turbo/model-params';
import { exclusionsOf } from '../../state/config/exclusions.ts';
import type { Config } from '../../state/config/config.ts';
import { budgetSetting } from '../../agents/claude-code/settings/context-budget.ts';
import { hasMarketplacePlugin } from '../../agents/claude-code/settings/plugin-entry.ts';
import { readInstalled } from '../../agents/claude-code/settings/installed.ts';
import { loadHeuristics } from '../../state/params/effective.ts';
import { machinePrices } from '../../state/params/machine-prices.ts';
import type { ReplayOptions } from '../replay/replay-totals.ts';
import type { Paths } from '../../platform/paths.ts';

const NEED_THE_PLUGIN = LEVERS.filter(({ actsOn }) => actsOn !== 'settings').map(({ id }) => id);
/** The scenario of the user's own profile with the plugin, for an install that has hooks alone. */
export const WITH_PLUGIN = 'with plugin';

/** How claude-turbo stands on this machine. */
export interface Setup {
  profile: Profile;
  install: 'none' | 'plugin' | 'proxy' | 'no-proxy';
  /** The user has set a context budget, which C1 leaves alone. */
  ownBudget: boolean;
}

export interface AnalysisOptions extends ReplayOptions {
  setup: Setup;
  /** The profile that `saved_usd` and `rules` are for. */
  profile: Profile;
}

/** A scenario for each profile, as it would work on this machine. */
export function analysisOptions(
  paths: Paths,
  config: Config,
  shell: NodeJS.ProcessEnv,
): AnalysisOptions {
  const setup = { profile: config.profile, ...readInstall(paths, shell) };
  const paramsOf = (profile: Profile, idle: readonly RuleId[]): Heuristics => {
    const heuristics = loadHeuristics(paths, { ...config, profile });
    for (const id of idle) heuristics[id].enabled = false;
    if (setup.ownBudget) heuristics.C1_context_budget.enabled = false;
    return heuristics;
  };

  const hasHooksAlone = setup.install === 'no-proxy';
  const scenarios = Object.fromEntries(
    PROFILES.map((profile) => [profile, paramsOf(profile, hasHooksAlone ? NEED_THE_PLUGIN : [])]),
  );
  if (hasHooksAlone) scenarios[WITH_PLUGIN] = paramsOf(config.profile, []);
  return {
    setup,
    profile: config.profile,
    scenarios,
    hooksOnly: hasHooksAlone ? PROFILES : [],
    prices: machinePrices(paths, config),
    keepWarmDailyUsd: config.keep_warm_daily_usd,
    isExcluded: exclusionsOf(config),
  };
}

function readInstall(paths: Paths, shell: NodeJS.ProcessEnv): Omit<Setup, 'profile'> {
  try {
    const { record, hasBaseUrl, usersSettings, usersEnv } = readInstalled(paths);
    const budget = budgetSetting(defaultHeuristics(), usersSettings, { ...shell, ...usersEnv });
    const ownBudget = budget === undefined;
    if (record ? record.mode === 'plugin' : hasMarketplacePlugin(paths))
      return { install: 'plugin', ownBudget };
    if (!record) return { install: 'none', ownBudget };
    return { install: hasBaseUrl ? 'proxy' : 'no-proxy', ownBudget };
  } catch {
    // Settings that cannot be read run none of our hooks, and are no reason to withhold a report.
    return { install: 'none', ownBudget: false };
  }
}
