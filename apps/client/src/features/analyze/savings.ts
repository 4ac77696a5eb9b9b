import { RULE_IDS, type Heuristics, type RuleId } from '@claude-turbo/model-params';
import type { ScenarioTotals } from '../replay/replay-totals.ts';
import type { Fire } from '../replay/fire.ts';
import { isLever, noTally, type Tally } from '../replay/lever-totals.ts';
import { rounded } from '../../platform/terminal/formats.ts';

/** No transcript holds what these would have led to. */
const isModelled = (id: RuleId) => id === 'H3_unscoped_test' || isLever(id);

export interface RuleFigures {
  id: RuleId;
  enabled: boolean;
  threshold: number;
  fires: number;
  overrides: number;
  /** Null for a rule that never fired. */
  fp_rate: number | null;
  saved_tokens: number;
  saved_usd: number;
  basis: 'replayed' | 'modelled';
}

export interface Savings {
  saved_usd: number;
  replayed_usd: number;
  modelled_usd: number;
}

export function ruleFigures(
  allFires: readonly Fire[],
  heuristics: Heuristics,
  levers?: ScenarioTotals['levers'],
  since = 0,
): RuleFigures[] {
  return RULE_IDS.map((id) => {
    const { fires, overrides, tokens, dollars } =
      levers && isLever(id) ? levers.tallies[id] : tallyOf(allFires, id, since);
    return {
      id,
      enabled: heuristics[id].enabled,
      threshold: heuristics[id].threshold,
      fires,
      overrides,
      fp_rate: fires === 0 ? null : rounded(overrides / fires),
      saved_tokens: Math.round(tokens),
      saved_usd: rounded(dollars),
      basis: isModelled(id) ? 'modelled' : 'replayed',
    };
  });
}

/** `otherDollars` is what no rule answers for. */
export function savingsOf(rules: readonly RuleFigures[], otherDollars = 0): Savings {
  const parts = { replayed: 0, modelled: otherDollars };
  for (const rule of rules) parts[rule.basis] += rule.saved_usd;
  return {
    saved_usd: rounded(parts.replayed + parts.modelled),
    replayed_usd: rounded(parts.replayed),
    modelled_usd: rounded(parts.modelled),
  };
}

function tallyOf(allFires: readonly Fire[], id: RuleId, since: number): Tally {
  const tally = noTally();
  for (const fire of allFires.filter(({ ref }) => ref.rule === id)) {
    // An earlier cut goes on saving in the requests that still hold it.
    tally.dollars += fire.netDollars;
    if (fire.terms.time < since) continue;
    tally.fires += 1;
    tally.overrides += Number(fire.overridden);
    tally.tokens += fire.netTokens;
  }
  return tally;
}
