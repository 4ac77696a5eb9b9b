import { rounded } from '../../platform/terminal/formats.ts';
import { DollarsByTime } from '../replay/dollars-by-time.ts';
import type { ReplayTotals } from '../replay/replay-totals.ts';

/** A day by this machine's clock. */
export interface Day {
  date: string;
  cost_usd: number;
  baseline_usd: number;
  /** A cut's whole saving stands on the day on which it was made. */
  saved_usd: number;
}

export function daysOf(
  totals: ReplayTotals,
  recorded: ReadonlyMap<string, number>,
  scenario: string,
  since = 0,
): Day[] {
  const { rules, levers } = totals.scenario(scenario);
  const ofRules = new DollarsByTime();
  for (const fire of rules.fires) {
    if (fire.netDollars !== 0) ofRules.add(Math.max(since, fire.terms.time), fire.netDollars);
  }
  const saved = ofRules.sumInto(levers.savedByTime.sumInto());
  const baseline = totals.baselineByTime.sumInto();
  return [...new Set([...recorded.keys(), ...saved.keys()])].sort().map((date) => ({
    date,
    cost_usd: rounded(recorded.get(date) ?? 0),
    baseline_usd: rounded(baseline.get(date) ?? 0),
    saved_usd: rounded(saved.get(date) ?? 0),
  }));
}
