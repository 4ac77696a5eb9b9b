import { PROFILES, type Profile } from '@claude-turbo/model-params';
import { Argument, type Command } from 'commander';
import { readInstalled } from '../../agents/claude-code/settings/installed.ts';
import { FALLBACKS, loadConfig, type Config } from '../../state/config/config.ts';
import { updateConfig } from '../../state/config/edit.ts';
import { applyLeverSettings } from '../../features/install/apply-lever-settings.ts';
import {
  hasOwnBudget,
  installedLeverSettings,
  wantedLeverSettings,
} from '../../agents/claude-code/settings/lever-settings.ts';
import { hasMarketplacePlugin } from '../../agents/claude-code/settings/plugin-entry.ts';
import { installRecordFile, type Mode } from '../../agents/claude-code/settings/record.ts';
import { describeLevers, leverReport } from '../../features/install/lever-report.ts';
import { Rollback } from '../../features/install/rollback.ts';
import { LeverStore } from '../../state/levers/lever-store.ts';
import { loadHeuristics } from '../../state/params/effective.ts';
import { locatePaths, type Paths } from '../../platform/paths.ts';
import { PROFILE_EFFECTS } from '../../features/explain/profiles.ts';
import { JSON_FLAG, report, warn, type JsonOption } from '../../platform/terminal/output.ts';

async function apply(paths: Paths, profile: Profile): Promise<void> {
  const rollback = new Rollback();
  try {
    rollback.protect(paths.config);
    rollback.protect(paths.lastGoodConfig);
    updateConfig(paths, { profile });
    new LeverStore(paths).reset();
    await applyLeverSettings(paths, process.env);
  } catch (error) {
    await rollback.run();
    throw error;
  }
}

/** The plugin works them out for each conversation, and otherwise they are in the settings. */
function leversInForce(paths: Paths, config: Config, mode: Mode) {
  const installed = readInstalled(paths);
  const { usersSettings: settings } = installed;
  const env = { ...process.env, ...installed.usersEnv };
  return {
    hasOwnBudget: hasOwnBudget(settings, env),
    settings:
      mode === 'plugin'
        ? wantedLeverSettings(paths, config, { mode, settings, env })
        : installedLeverSettings(installed),
  };
}

/** With no name, only shows the profile in force. */
export async function chooseProfile(name: Profile | undefined, flags: JsonOption): Promise<void> {
  const paths = locatePaths(process.env);
  if (name) await apply(paths, name);
  const { config, problems, fallback } = loadConfig(paths);
  if (fallback) warn(...problems, FALLBACKS[fallback]);
  const { profile } = config;
  const mode =
    installRecordFile(paths).read()?.mode ?? (hasMarketplacePlugin(paths) ? 'plugin' : undefined);
  const inForce = mode && leversInForce(paths, config, mode);
  const levers = leverReport(paths, inForce?.settings ?? {});

  report(flags, { profile, ...levers }, [
    ...PROFILES.map(
      (each) => `${each === profile ? '*' : ' '} ${each.padEnd(9)}${PROFILE_EFFECTS[each]}`,
    ),
    '',
    name ? `The profile is now ${profile}.` : 'Choose another with "claude-turbo profile NAME".',
    mode === undefined && 'It takes effect once you run "claude-turbo install".',
    ...describeLevers(levers, mode),
    name !== undefined &&
      inForce?.hasOwnBudget === true &&
      loadHeuristics(paths, config).C1_context_budget.enabled &&
      'You have set a context budget of your own, which is left as it is.',
    profile === 'max' &&
      config.heuristics.C4_keep_warm?.enabled === false &&
      'You have said no to keeping the cache warm. "claude-turbo install --keep-warm" says yes.',
    profile !== 'off' &&
      (mode === 'hooks-only' || mode === 'no-daemon') &&
      'Deferring tools, clearing and shortening skills need the plugin, which this install does not use.',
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
