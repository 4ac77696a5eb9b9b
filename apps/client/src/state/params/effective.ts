import { clampRule, completeHeuristics, isLooser, perRule } from '@claude-turbo/model-params';
import { isInCohort, isInProfile, thresholdInProfile } from '@claude-turbo/model-params';
import type { Heuristics, RuleId, RuleParams } from '@claude-turbo/model-params';
import type { Config } from '../config/config.ts';
import type { Paths } from '../../platform/paths.ts';
import { knownClientId } from '../counters/identity.ts';
import { readFleetCopy } from './fleet-copy.ts';
import { leversOff } from '../levers/lever-file.ts';
import { localTuningFile } from './local-tuning-file.ts';

export type ParamsSource =
  'default' | 'fleet' | 'probe' | 'local' | 'profile' | 'config' | 'self-check';

/** The params in force. The user's settings win over local tuning, and local loosening over the fleet. */
export function resolveParams(paths: Paths, config: Config) {
  const { profile } = config;
  const fleet = readFleetCopy(paths, config)?.params;
  const shared = completeHeuristics(fleet?.heuristics ?? {});
  const client = fleet?.probes && knownClientId(paths);
  const tuned = localTuningFile(paths).read()?.rules ?? {};
  const off = leversOff(paths);
  const sources = perRule((id): ParamsSource => (fleet?.heuristics[id] ? 'fleet' : 'default'));

  const heuristics = perRule((id) => {
    const rule = { ...shared[id] };
    const apply = (source: ParamsSource, changes: Partial<RuleParams>) => {
      Object.assign(rule, changes);
      sources[id] = source;
    };

    const threshold = thresholdInProfile(id, rule.threshold, profile);
    if (threshold !== rule.threshold) apply('profile', { threshold });
    const probe = fleet?.probes?.[id];
    // A client that has stopped reporting would never hear that the probe is over.
    if (probe && client && config.telemetry_enabled && isInCohort(client, id, probe)) {
      apply('probe', clampRule(id, { ...rule, enabled: true, threshold: probe.threshold }));
    }
    const local = tuned[id]?.params && clampRule(id, tuned[id].params);
    if (local && letsMoreThrough(id, local, rule)) apply('local', local);
    else if (local && !fleet) apply('local', { weight: local.weight });
    if (!isInProfile(id, profile)) apply('profile', { enabled: false });

    const own = config.heuristics[id];
    if (own?.threshold !== undefined) apply('config', { threshold: own.threshold });
    if (own?.threshold !== undefined) rule.isUsersOwn = true;
    if (own?.enabled !== undefined && profile !== 'off') apply('config', { enabled: own.enabled });
    if (rule.enabled && off.some((lever) => lever.rule === id))
      apply('self-check', { enabled: false });
    return rule;
  });
  return {
    version: fleet?.version ?? 0,
    profile,
    heuristics,
    sources,
    turned_off: Object.fromEntries(off.map((lever) => [lever.rule, explain(lever)])),
    turned_off_until: Object.fromEntries(off.map(({ rule, until }) => [rule, until])),
  };
}

export function loadHeuristics(paths: Paths, config: Config): Heuristics {
  return resolveParams(paths, config).heuristics;
}

function letsMoreThrough(id: RuleId, a: RuleParams, b: RuleParams): boolean {
  return b.enabled && (!a.enabled || isLooser(id, a.threshold, b.threshold));
}

function explain({ reason, until }: { reason: string; until: string }): string {
  return `${reason}. It stays off until ${until.slice(0, 16).replace('T', ' ')} UTC`;
}
