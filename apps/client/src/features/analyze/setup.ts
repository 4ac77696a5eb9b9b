import { LEVERS } from '@claude-turbo/heuristics';
import { PROFILES, type Profile } from '@claude-turbo/model-params';
import { findOwnTranscripts } from '../../agents/claude-code/transcripts/find.ts';
import type { Login } from '../../agents/claude-code/login.ts';
import { obstacleNamed } from '../../agents/claude-code/request-obstacles.ts';
import { readInstalled } from '../../agents/claude-code/settings/installed.ts';
import { hasOwnBudget } from '../../agents/claude-code/settings/lever-settings.ts';
import { hasMarketplacePlugin } from '../../agents/claude-code/settings/plugin-entry.ts';
import { fullModelName, presentUse } from '../../agents/claude-code/settings/present-use.ts';
import type { Env } from '../../agents/claude-code/settings/proxy-plan.ts';
import type { Paths } from '../../platform/paths.ts';
import { UserError } from '../../platform/user-error.ts';
import type { Config } from '../../state/config/config.ts';
import { exclusionsOf } from '../../state/config/exclusions.ts';
import { lifetimesOf } from '../../state/config/lifetimes.ts';
import { loadHeuristics } from '../../state/params/effective.ts';
import { machinePrices } from '../../state/params/machine-prices.ts';
import type { ReplayOptions, ScenarioOptions } from '../replay/replay-totals.ts';
import { knownHabits } from './present-login.ts';

/** The scenario of the user's own profile with the plugin, for an install that has hooks alone. */
export const WITH_PLUGIN = 'with plugin';
/** The scenario of a profile with consent to keep the cache warm. */
export const withKeepWarm = (profile: Profile) => `${profile} with keep-warm`;

const WAYS = { none: 'plugin', plugin: 'plugin', proxy: 'proxy', 'no-proxy': 'hooks' } as const;
/** What each way in can act on. */
const REACH = {
  plugin: ['settings', 'tools', 'requests', 'attachments'],
  proxy: ['settings', 'tools', 'requests'],
  hooks: ['settings'],
};

/** How claude-turbo stands on this machine. */
export interface Setup {
  profile: Profile;
  install: keyof typeof WAYS;
  /** The user has set a context budget, which C1 leaves alone. */
  ownBudget: boolean;
}

export interface AnalysisOptions extends ReplayOptions {
  setup: Setup;
  /** The profile that `saved_usd` and `rules` are for. */
  profile: Profile;
}

/** What the user has asked about, in place of what they use now. */
export interface Asked {
  profile?: Profile;
  login?: Login;
  model?: string;
  since?: number;
  /** They tell the login and the model of a user who has no transcripts of their own. */
  files?: readonly string[];
}

/** A scenario for each profile, as it would work on this machine. */
export function analysisOptions(
  paths: Paths,
  config: Config,
  shell: Env,
  { profile = config.profile, files = [], ...asked }: Asked = {},
): AnalysisOptions {
  const { settings, ...install } = readInstall(paths, shell);
  const setup = { profile: config.profile, ...install };
  const prices = machinePrices(paths, config);
  const habits = knownHabits(paths);
  const transcripts = () =>
    [findOwnTranscripts(paths).files, files].find((list) => list.length) ?? [];
  const present = presentUse({ paths, settings, shell }, { habits, transcripts });
  const named = asked.model === undefined ? undefined : fullModelName(asked.model);
  if (named !== undefined && !prices.priceOf(named)) {
    throw new UserError(
      `No price is known for the model "${asked.model}". Name one such as claude-opus-5-5, or give it a price under "prices" in config.json.`,
    );
  }
  const model = named ?? present.models().find((name) => name && prices.priceOf(name));
  const { ownTtl, isDirect } = present;
  const login = asked.login ?? present.login;
  // What stands in the way of the present login says nothing of one that the user asks about.
  const stuck = (!asked.login && obstacleNamed(present.obstacle)?.levers) || [];

  function scenario(config: Config, way: keyof typeof REACH): ScenarioOptions {
    const heuristics = loadHeuristics(paths, config);
    for (const { id, actsOn } of LEVERS) {
      if (!REACH[way].includes(actsOn) || stuck.includes(id)) heuristics[id].enabled = false;
    }
    if (setup.ownBudget) heuristics.C1_context_budget.enabled = false;
    return { heuristics, way, keepWarmDailyUsd: config.keep_warm_daily_usd };
  }

  const way = WAYS[setup.install];
  const scenarios = Object.fromEntries(
    PROFILES.map((name) => [name, scenario({ ...config, profile: name }, way)]),
  );
  if (way === 'hooks') scenarios[WITH_PLUGIN] = scenario(config, 'plugin');
  const consent = { ...config.heuristics.C4_keep_warm, enabled: true };
  const heuristics = { ...config.heuristics, C4_keep_warm: consent };
  for (const name of login === 'key' ? new Set([config.profile, profile]) : []) {
    scenarios[withKeepWarm(name)] = scenario({ ...config, heuristics, profile: name }, way);
  }
  return {
    setup,
    profile,
    scenarios,
    baseline: { login, model, ownTtl, isDirect, lifetimes: lifetimesOf(config) },
    since: asked.since,
    prices,
    isExcluded: exclusionsOf(config),
  };
}

function readInstall(paths: Paths, shell: Env) {
  try {
    const { record, hasBaseUrl, usersSettings: settings, usersEnv } = readInstalled(paths);
    const ownBudget = hasOwnBudget(settings, { ...shell, ...usersEnv });
    const isPlugin = record ? record.mode === 'plugin' : hasMarketplacePlugin(paths);
    const other = hasBaseUrl ? 'proxy' : 'no-proxy';
    return { install: isPlugin ? 'plugin' : record ? other : 'none', ownBudget, settings } as const;
  } catch {
    // Settings that cannot be read run none of our hooks, and are no reason to withhold a report.
    return { install: 'none', ownBudget: false, settings: {} } as const;
  }
}
