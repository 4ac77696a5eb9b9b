// What the levers put in Claude Code's settings where there is no plugin to set it at run time.
import { askLevers, decisionOf } from '@claude-turbo/heuristics';
import { tryJson } from '../../../platform/json-values.ts';
import type { Paths } from '../../../platform/paths.ts';
import type { Config } from '../../../state/config/config.ts';
import { lifetimesOf } from '../../../state/config/lifetimes.ts';
import { HabitStore } from '../../../state/levers/habit-store.ts';
import { loadHeuristics } from '../../../state/params/effective.ts';
import { machinePrices } from '../../../state/params/machine-prices.ts';
import { TTL_MARK, TTL_SETTING, TTL_VARIABLE, usualLifetime } from '../login.ts';
import { obstacleNamed } from '../request-obstacles.ts';
import { findOwnTranscripts } from '../transcripts/find.ts';
import type { Installed } from './installed.ts';
import { presentUse } from './present-use.ts';
import type { Env } from './proxy-plan.ts';
import type { Mode } from './record.ts';

export const BUDGET_KEY = 'autoCompactWindow';
export const LEVER_KEYS = [BUDGET_KEY, TTL_SETTING] as const;

export type LeverSettings = {
  [BUDGET_KEY]?: number;
  [TTL_SETTING]?: '1h';
};

/** Each variable that the plugin sets, and the one beside it which says that the value is ours. */
const MARKS = { CLAUDE_CODE_AUTO_COMPACT_WINDOW: 'CLAUDE_TURBO_BUDGET', [TTL_VARIABLE]: TTL_MARK };

/** A shell inside Claude Code inherits the plugin's variables, which are not the user's. */
export function withoutInherited(env: Env): Env {
  const ours = Object.entries(MARKS).filter(([name, mark]) => env[name] === env[mark]);
  return Object.fromEntries(Object.entries(env).filter(([name]) => !ours.flat().includes(name)));
}

export const hasOwnBudget = (usersSettings: Record<string, unknown>, env: Env) =>
  usersSettings[BUDGET_KEY] !== undefined ||
  !!withoutInherited(env).CLAUDE_CODE_AUTO_COMPACT_WINDOW;

/** What the levers call for, with the user's present login and model. */
export function wantedLeverSettings(
  paths: Paths,
  config: Config,
  { mode, settings, env }: { mode: Mode; settings: Record<string, unknown>; env: Env },
): LeverSettings {
  const habits = new HabitStore(paths).read();
  const transcripts = () => findOwnTranscripts(paths).files;
  const present = presentUse({ paths, settings, shell: env }, { habits, transcripts });
  const prices = machinePrices(paths, config);
  const model = present.models().find((name) => name && prices.priceOf(name));
  const lifetimes = lifetimesOf(config);
  const world = {
    heuristics: loadHeuristics(paths, config),
    model,
    price: prices.priceOf(model ?? ''),
    lifetimes,
    past: () => habits.agents,
  };

  const { login, ownTtl, obstacle } = present;
  const canRefresh = (mode === 'plugin' || mode === 'proxy') && !obstacleNamed(obstacle);
  const started = {
    kind: 'conversation-started',
    now: Date.now(),
    paysByToken: login === 'key',
    hasOwnLifetime: ownTtl !== undefined,
    sharesPrefix: present.isDirect && mode !== 'proxy',
    refreshDailyUsd: canRefresh ? config.keep_warm_daily_usd : 0,
  } as const;
  const ttl = decisionOf(askLevers(started, world), 'lengthen-cache') && '1h';
  const cacheLifetime = usualLifetime(login, ttl ?? ownTtl, lifetimes);
  const setup = {
    kind: 'setup',
    hasOwnBudget: hasOwnBudget(settings, env),
    cacheLifetime,
  } as const;
  const budget = decisionOf(askLevers(setup, world), 'set-budget')?.tokens;
  return { ...(budget && { [BUDGET_KEY]: budget }), ...(ttl && { [TTL_SETTING]: ttl }) };
}

/** Those in Claude Code's settings that are ours. */
export function installedLeverSettings({ ourValues }: Installed): LeverSettings {
  const ours = ourValues.filter(({ path }) => LEVER_KEYS.some((key) => key === path[0]));
  return Object.fromEntries(
    ours.map(({ path, ours: json }) => [path[0], tryJson(json)]),
  ) as LeverSettings;
}
