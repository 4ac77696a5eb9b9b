import {
  fpLinesOf,
  perRule,
  retune,
  withDollars,
  type RuleChange,
  type RuleId,
  type Tally,
} from '@claude-turbo/model-params';
import type { Config } from '../config/config.ts';
import type { Paths } from '../../platform/paths.ts';
import { pricedAt, tallyAt, type Counters } from '../counters/counters.ts';
import { loadHeuristics } from './effective.ts';
import { localTuningFile, type Baseline } from './local-tuning-file.ts';

/** One round of the server's retune policy, on this client's own counts. */
export function tuneLocally(paths: Paths, config: Config, counters: Counters): RuleChange[] {
  const file = localTuningFile(paths);
  const { rules, round: lastRound, memory: notes } = file.read() ?? { round: 0, rules: {} };
  const heuristics = loadHeuristics(paths, config);
  const round = lastRound + 1;

  const evidenceFor = (id: RuleId) => {
    if (config.heuristics[id]?.threshold !== undefined) return [];
    return [evidenceSince(counters, id, heuristics[id].threshold, rules[id]?.baseline)];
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
    const baseline = {
      epoch: counters.epoch,
      ...tallyAt(counters, id, to.threshold),
      priced: pricedAt(counters, id, to.threshold),
    };
    const params = action === 'renew_evidence' ? rules[id]?.params : to;
    const fp_line = fpLinesOf(id).penalizeAbove;
    rules[id] = { params, moved_in_round: round, reason, fp_line, baseline };
  }
  file.write({ round, rules, memory });
  return changes.filter(({ action }) => action !== 'renew_evidence');
}

/** What a rule has done at a threshold since its evidence restarted. */
export function evidenceSince(
  counters: Counters,
  id: RuleId,
  threshold: number,
  baseline?: Baseline,
): Tally {
  const before =
    baseline?.epoch === counters.epoch ? baseline : { fires: 0, overrides: 0, priced: undefined };
  const now = tallyAt(counters, id, threshold);
  const tally = { fires: now.fires - before.fires, overrides: now.overrides - before.overrides };
  if (!counters.total.usd) return tally;
  const { fires, usd } = pricedAt(counters, id, threshold);
  const { priced = { fires: 0, usd: 0 } } = before;
  return withDollars(tally, { fires: fires - priced.fires, usd: usd - priced.usd });
}
