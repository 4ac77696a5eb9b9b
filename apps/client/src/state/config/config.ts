import type { Paths } from '../../platform/paths.ts';
import { readJsonFile } from '../../platform/files/json-file.ts';
import { messageOf } from '../../platform/user-error.ts';
import { describeFaults, faultsIn, mayHideRestriction, withoutFaults } from './faults.ts';
import type { Fault, Written } from './faults.ts';
import { lastGoodFile } from './last-good-file.ts';
import { configSchema, type Config } from './schema.ts';

export type { Config };

/** Settings that a program which embeds the engine has given, and that have been checked. */
export type Overrides = Written;

/** What stands in for the faulty part of config.json, and how to tell the user so. */
export const FALLBACKS = {
  'last-good': 'Until it is mended, the last good settings stand in for what is faulty.',
  defaults: 'Until it is mended, the faulty setting has its default.',
  off: 'Until it is mended, claude-turbo acts as profile off: it has no good settings to go by.',
};

export interface LoadedConfig {
  config: Config;
  /** What is wrong with the file. */
  problems: string[];
  /** Set whenever there are problems. */
  fallback?: keyof typeof FALLBACKS;
}

/** Never throws, since hooks must run whatever state the file is in, and never writes. */
export function loadConfig(paths: Paths, overrides: Overrides = {}): LoadedConfig {
  const { settings, ...verdict } = settingsInForce(paths, overrides);
  return { config: configSchema.parse(settings), ...verdict };
}

export const problemsIn = (settings: Written, file: string) =>
  describeFaults(faultsIn(settings), file);

type InForce = Omit<LoadedConfig, 'config'> & { settings: Written };

export function settingsInForce(paths: Paths, overrides: Overrides = {}): InForce {
  let written: Written;
  try {
    written = { ...readJsonFile(paths.config).value, ...overrides };
  } catch (error) {
    const lastGood = lastGoodSettings(paths);
    const problems = [messageOf(error)];
    return lastGood
      ? { settings: { ...lastGood, ...overrides }, problems, fallback: 'last-good' }
      : { settings: { ...overrides, profile: 'off' }, problems, fallback: 'off' };
  }
  const faults = faultsIn(written);
  return faults.length > 0 ? despite(faults, written, paths) : { settings: written, problems: [] };
}

function despite(faults: Fault[], written: Written, paths: Paths): InForce {
  const lastGood = lastGoodSettings(paths);
  const settings = withoutFaults(written, faults, lastGood ?? {});
  const problems = describeFaults(faults, paths.config);
  if (lastGood) return { settings, problems, fallback: 'last-good' };
  return faults.some(mayHideRestriction)
    ? { settings: { ...settings, profile: 'off' }, problems, fallback: 'off' }
    : { settings, problems, fallback: 'defaults' };
}

/** Another release may have kept settings that this one does not understand. */
function lastGoodSettings(paths: Paths): Written | undefined {
  const settings = lastGoodFile(paths).read()?.settings;
  return settings && faultsIn(settings).length === 0 ? settings : undefined;
}
