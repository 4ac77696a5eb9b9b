// What `install` and `profile` say of the levers that are in force.
import { TTL_SETTING } from '../../agents/claude-code/login.ts';
import {
  BUDGET_KEY,
  type LeverSettings,
} from '../../agents/claude-code/settings/lever-settings.ts';
import type { Mode } from '../../agents/claude-code/settings/record.ts';
import type { Paths } from '../../platform/paths.ts';
import { loadConfig } from '../../state/config/config.ts';
import { loadHeuristics } from '../../state/params/effective.ts';

/** Its keys are public. */
export function leverReport(paths: Paths, settings: LeverSettings) {
  const { config } = loadConfig(paths);
  const keepsWarm = loadHeuristics(paths, config).C4_keep_warm.enabled;
  return {
    context_budget: settings[BUDGET_KEY] ?? null,
    cache_lifetime: settings[TTL_SETTING] ?? null,
    keep_warm_daily_usd: keepsWarm ? config.keep_warm_daily_usd : 0,
  };
}

export function describeLevers(levers: ReturnType<typeof leverReport>, mode: Mode | undefined) {
  const { context_budget: budget, cache_lifetime: lifetime, keep_warm_daily_usd: cap } = levers;
  const hasHooksAlone = mode === 'hooks-only' || mode === 'no-daemon';
  return [
    budget !== null && `New conversations have a context budget of ${budget} tokens.`,
    lifetime !== null && 'New conversations get the one-hour cache, since your pauses make it pay.',
    cap > 0 &&
      (hasHooksAlone
        ? 'Keeping the cache warm needs the plugin, which this install does not use.'
        : `With an API key, keeping the cache warm spends your money: up to $${cap.toFixed(2)} a day (keep_warm_daily_usd).`),
  ];
}
