import type { PriceTable } from '@claude-turbo/billing';
import type { Host } from '@claude-turbo/heuristics';
import { perRule, type Heuristics } from '@claude-turbo/model-params';
import { loadConfig, type LoadedConfig, type Overrides } from '../config/config.ts';
import { exclusionsOf } from '../config/exclusions.ts';
import { rememberConfig } from '../config/remember.ts';
import { stampOf } from '../../platform/files/files.ts';
import { locateManagedSettings } from '../../platform/managed-settings.ts';
import type { Paths } from '../../platform/paths.ts';
import { loadHeuristics } from './effective.ts';
import { machinePrices } from './machine-prices.ts';

export type Settings = LoadedConfig & {
  heuristics: Heuristics;
  prices: PriceTable;
  isExcluded: Host['isExcluded'];
};

/** The config and the params in force, read again whenever one of their files has changed. */
export function liveSettings(paths: Paths, overrides?: Overrides): () => Settings {
  let cached: { stamp: string; settings: Settings } | undefined;
  let managed = locateManagedSettings(paths.claude);
  return () => {
    const stamp = [paths.config, paths.fleetParams, paths.localTuning, paths.levers, paths.identity]
      .concat(managed.remote, managed.local, managed.dropIns)
      .map(stampOf)
      .join();
    if (cached?.stamp !== stamp) {
      rememberConfig(paths);
      const loaded = loadConfig(paths, overrides);
      const heuristics = loadHeuristics(paths, loaded.config);
      managed = locateManagedSettings(paths.claude);
      const prices = machinePrices(paths, loaded.config, managed);
      cached = {
        stamp,
        settings: { ...loaded, heuristics, prices, isExcluded: exclusionsOf(loaded.config) },
      };
    }
    return cached.settings;
  };
}

/** The params for one conversation, which may have been started with everything off. */
export function paramsIn(conversation: { off?: boolean }, { heuristics }: Settings): Heuristics {
  return conversation.off ? perRule((id) => ({ ...heuristics[id], enabled: false })) : heuristics;
}
