import { clampRule, completeHeuristics, isLooser, perRule } from '@claude-turbo/model-params';
import type { Heuristics, RuleId, RuleParams } from '@claude-turbo/model-params';
import type { Config } from '../config/config.ts';
import type { Paths } from '../storage/paths.ts';
import { readFleetCopy } from './fleet-copy.ts';
import { localTuningFile } from './local-tuning-file.ts';

export type ParamsSource = 'default' | 'fleet' | 'local' | 'config';

/** The params in force. The user's settings win over local tuning, and local loosening over the fleet. */
export function resolveParams(paths: Paths, config: Config) {
  const fleet = readFleetCopy(paths, config)?.params;
  const shared = completeHeuristics(fleet?.heuristics ?? {});
  const tuned = localTuningFile(paths).read()?.rules ?? {};
  const sources = perRule((id): ParamsSource => (fleet?.heuristics[id] ? 'fleet' : 'default'));

  const heuristics = perRule((id) => {
    let rule = shared[id];
    const local = tuned[id] && clampRule(id, tuned[id].params);
    if (local && (!fleet || letsMoreThrough(id, local, rule))) {
      rule = local;
      sources[id] = 'local';
    }
    const { enabled, threshold } = config.heuristics[id] ?? {};
    if (enabled !== undefined || threshold !== undefined) sources[id] = 'config';
    return {
      enabled: config.profile !== 'off' && (enabled ?? rule.enabled),
      weight: rule.weight,
      threshold: threshold ?? rule.threshold,
    };
  });
  return { version: fleet?.version ?? 0, heuristics, sources };
}

export function loadHeuristics(paths: Paths, config: Config): Heuristics {
  return resolveParams(paths, config).heuristics;
}

function letsMoreThrough(id: RuleId, a: RuleParams, b: RuleParams): boolean {
  return b.enabled && (!a.enabled || isLooser(id, a.threshold, b.threshold));
}
