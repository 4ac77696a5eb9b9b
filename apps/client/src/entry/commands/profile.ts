import { PROFILES, type Heuristics, type Profile } from '@claude-turbo/model-params';
import { Argument, type Command } from 'commander';
import { readInstalled } from '../../agents/claude-code/settings/installed.ts';
import { FALLBACKS, loadConfig } from '../../state/config/config.ts';
import { updateConfig } from '../../state/config/edit.ts';
import { applyBudget } from '../../features/install/apply-budget.ts';
import {
  budgetSetting,
  installedBudget,
} from '../../agents/claude-code/settings/context-budget.ts';
import { hasMarketplacePlugin } from '../../agents/claude-code/settings/plugin-entry.ts';
import { installRecordFile, type Mode } from '../../agents/claude-code/settings/record.ts';
import { Rollback } from '../../features/install/rollback.ts';
import { LeverStore } from '../../state/levers/lever-store.ts';
import { loadHeuristics } from '../../state/params/effective.ts';
import { locatePaths, type Paths } from '../../platform/paths.ts';
import { JSON_FLAG, report, type JsonOption } from '../../platform/terminal/output.ts';

const MEANING: Record<Profile, string> = {
  off: 'changes nothing new',
  standard: 'shortens tool traffic and defers rarely used tools; the model can get it all back',
  saver: 'also has Claude Code compact a long conversation sooner',
  max: 'also clears old results once the cache is cold, keeps it warm, and cuts harder',
};

async function apply(paths: Paths, profile: Profile): Promise<void> {
  const rollback = new Rollback();
  try {
    rollback.protect(paths.config);
    rollback.protect(paths.lastGoodConfig);
    updateConfig(paths, { profile });
    new LeverStore(paths).reset();
    await applyBudget(paths, process.env);
  } catch (error) {
    await rollback.run();
    throw error;
  }
}

function budgetInForce(paths: Paths, mode: Mode, heuristics: Heuristics): number | undefined {
  const installed = readInstalled(paths);
  if (mode !== 'plugin') return installedBudget(installed);
  return budgetSetting(heuristics, installed.usersSettings, {
    ...process.env,
    ...installed.usersEnv,
  });
}

/** With no name, only shows the profile in force. */
export async function chooseProfile(name: Profile | undefined, flags: JsonOption): Promise<void> {
  const paths = locatePaths(process.env);
  if (name) await apply(paths, name);
  const { config, problems, fallback } = loadConfig(paths);
  if (fallback) console.error([...problems, FALLBACKS[fallback]].join('\n'));
  const { profile, keep_warm_daily_usd: cap } = config;
  const heuristics = loadHeuristics(paths, config);
  const { C1_context_budget: c1, C4_keep_warm: c4 } = heuristics;
  const mode =
    installRecordFile(paths).read()?.mode ?? (hasMarketplacePlugin(paths) ? 'plugin' : undefined);
  const budget = (mode && budgetInForce(paths, mode, heuristics)) ?? null;

  report(flags, { profile, context_budget: budget, keep_warm_daily_usd: c4.enabled ? cap : 0 }, [
    ...PROFILES.map((each) => `${each === profile ? '*' : ' '} ${each.padEnd(9)}${MEANING[each]}`),
    '',
    mode === undefined && 'It takes effect once you run "claude-turbo install".',
    budget !== null && `New conversations have a context budget of ${budget} tokens.`,
    name !== undefined &&
      mode !== undefined &&
      c1.enabled &&
      budget === null &&
      'You have set a context budget of your own, which is left as it is.',
    c4.enabled &&
      `With an API key, keeping the cache warm spends your money: up to $${cap.toFixed(2)} a day (keep_warm_daily_usd).`,
    profile !== 'off' &&
      (mode === 'hooks-only' || mode === 'no-daemon') &&
      'Deferring tools, clearing and keeping warm need the plugin, which this install does not use.',
  ]);
}

export function register(program: Command): void {
  program
    .command('profile')
    .description('show or choose how much claude-turbo does')
    .addArgument(new Argument('[name]', 'the profile to use').choices(PROFILES))
    .option(...JSON_FLAG)
    .action(chooseProfile);
}
