import { perRule, retune, type RuleChange, type RuleId } from '@claude-turbo/model-params';
import type { Config } from '../config/config.ts';
import type { Paths } from '../storage/paths.ts';
import { tallyAt, type Counters } from '../telemetry/counters.ts';
import { loadHeuristics } from './effective.ts';
import { localTuningFile } from './local-tuning-file.ts';

/** One round of the server's retune policy, on this client's own counts. */
export function tuneLocally(paths: Paths, config: Config, counters: Counters): RuleChange[] {
  const file = localTuningFile(paths);
  const { rules, round: lastRound } = file.read() ?? { round: 0, rules: {} };
  const heuristics = loadHeuristics(paths, config);
  const round = lastRound + 1;

  const evidenceFor = (id: RuleId) => {
    if (config.heuristics[id]?.threshold !== undefined) return [];
    const { fires, overrides } = tallyAt(counters, id, heuristics[id].threshold);
    const baseline = rules[id]?.baseline;
    if (baseline?.epoch !== counters.epoch) return [{ fires, overrides }];
    return [{ fires: fires - baseline.fires, overrides: overrides - baseline.overrides }];
  };
  const { changes } = retune({
    heuristics,
    round,
    movedInRound: perRule((id) => rules[id]?.moved_in_round),
    evidence: perRule(evidenceFor),
  });

  for (const { id, to, reason } of changes) {
    const baseline = { epoch: counters.epoch, ...tallyAt(counters, id, to.threshold) };
    rules[id] = { params: to, moved_in_round: round, reason, baseline };
  }
  file.write({ round, rules });
  return changes;
}
