import {
  fpLinesOf,
  perRule,
  retune,
  type RuleChange,
  type RuleId,
} from '@claude-turbo/model-params';
import type { Config } from '../config/config.ts';
import type { Paths } from '../../platform/paths.ts';
import { tallyAt, type Counters } from '../counters/counters.ts';
import { loadHeuristics } from './effective.ts';
import { localTuningFile } from './local-tuning-file.ts';

/** One round of the server's retune policy, on this client's own counts. */
export function tuneLocally(paths: Paths, config: Config, counters: Counters): RuleChange[] {
  const file = localTuningFile(paths);
  const { rules, round: lastRound, memory: notes } = file.read() ?? { round: 0, rules: {} };
  const heuristics = loadHeuristics(paths, config);
  const round = lastRound + 1;

  const evidenceFor = (id: RuleId) => {
    if (config.heuristics[id]?.threshold !== undefined) return [];
    const { fires, overrides } = tallyAt(counters, id, heuristics[id].threshold);
    const baseline = rules[id]?.baseline;
    if (baseline?.epoch !== counters.epoch) return [{ fires, overrides }];
    return [{ fires: fires - baseline.fires, overrides: overrides - baseline.overrides }];
  };
  // With no salt the policy starts no probe, which one client could not judge.
  const { changes, memory } = retune({
    fleet: 'team',
    memory: notes,
    heuristics,
    round,
    movedInRound: perRule((id) => rules[id]?.moved_in_round),
    evidence: perRule(evidenceFor),
  });

  for (const { id, to, action, reason } of changes.filter((change) => change.restartsEvidence)) {
    const baseline = { epoch: counters.epoch, ...tallyAt(counters, id, to.threshold) };
    const params = action === 'renew_evidence' ? rules[id]?.params : to;
    const fp_line = fpLinesOf(id).penalizeAbove;
    rules[id] = { params, moved_in_round: round, reason, fp_line, baseline };
  }
  file.write({ round, rules, memory });
  return changes.filter(({ action }) => action !== 'renew_evidence');
}
