import {
  completeHeuristics,
  RULE_IDS,
  type RuleId,
  type RuleParams,
  type Tally,
} from '@claude-turbo/model-params';
import type { Transaction } from '../database/database.ts';
import { readParams } from '../params/params.projection.ts';
import { readEvidence } from '../retune/evidence.projection.ts';
import { readRuleTotals } from '../telemetry/rule-counts.projection.ts';

interface RuleStanding extends Tally, RuleParams {
  id: RuleId;
  fp_rate: number;
  /** What the next round will judge the rule on, before any client's share is capped. */
  evidence: Tally & { clients: number };
}

export interface RuleOverview {
  version: number;
  heuristics: RuleStanding[];
}

export async function readRuleOverview(tx: Transaction): Promise<RuleOverview> {
  const params = await readParams(tx);
  const current = completeHeuristics(params.heuristics);
  const totals = await readRuleTotals(tx);
  const evidence = await readEvidence(tx, current);

  const heuristics = RULE_IDS.map((id) => {
    const { fires, overrides } = totals.get(id) ?? { fires: 0, overrides: 0 };
    const fp_rate = fires === 0 ? 0 : overrides / fires;
    return { id, fires, overrides, fp_rate, ...current[id], evidence: sum(evidence[id] ?? []) };
  });
  return { version: params.version, heuristics };
}

function sum(tallies: readonly Tally[]): RuleStanding['evidence'] {
  return {
    fires: tallies.reduce((total, tally) => total + tally.fires, 0),
    overrides: tallies.reduce((total, tally) => total + tally.overrides, 0),
    clients: tallies.filter((tally) => tally.fires > 0).length,
  };
}
