import { sumOf } from '../../platform/sum-of.ts';
import { rounded } from '../../platform/terminal/formats.ts';
import type { Arm, Run } from './run.ts';
import { mean, meanInterval } from './student.ts';

export type Verdict = 'cheaper' | 'dearer' | 'inconclusive' | 'too_few_runs';
export type Comparison = ReturnType<typeof compare>;

export const spentOn = (runs: Run[]) => sumOf(runs, (run) => run.cost_usd ?? 0);

/**
 * Compares the arms pair by pair. A run that stopped short looks cheap, so only pairs in which both
 * runs completed count, and the others are tallied beside them.
 */
export function compare(runs: Run[]) {
  const pairNumbers = [...new Set(runs.map(({ pair }) => pair))];
  const costIn = (pair: number, arm: Arm) =>
    runs.find((run) => run.pair === pair && run.arm === arm && run.outcome === 'completed')
      ?.cost_usd ?? undefined;
  const pairs = pairNumbers.flatMap((pair) => {
    const [on, off] = [costIn(pair, 'on'), costIn(pair, 'off')];
    return on === undefined || off === undefined ? [] : [{ on, off }];
  });

  const tally = (arm: Arm) => ({
    ...tallyRuns(runs.filter((run) => run.arm === arm)),
    mean_usd: pairs.length > 0 ? rounded(mean(pairs.map((pair) => pair[arm]))) : null,
  });
  const savings = pairs.map(({ on, off }) => off - on);
  const interval = meanInterval(savings)?.map(rounded);
  const baseline = sumOf(pairs, ({ off }) => off);
  return {
    spent_usd: rounded(spentOn(runs)),
    arms: { on: tally('on'), off: tally('off') },
    pairs: pairs.length,
    pairs_left_out: pairNumbers.length - pairs.length,
    saved_usd_per_run: pairs.length > 0 ? rounded(mean(savings)) : null,
    saved_share: baseline > 0 ? rounded(sumOf(savings, (saving) => saving) / baseline) : null,
    interval_usd: interval ?? null,
    verdict: verdictOn(interval),
  };
}

function tallyRuns(runs: Run[]) {
  const count = (test: (run: Run) => boolean) => runs.filter(test).length;
  return {
    runs: runs.length,
    completed: count((run) => run.outcome === 'completed'),
    failed: count((run) => run.outcome === 'failed'),
    spent_usd: rounded(spentOn(runs)),
    checks_run: count((run) => run.check_passed !== null),
    checks_passed: count((run) => run.check_passed === true),
  };
}

function verdictOn(interval: number[] | undefined): Verdict {
  if (!interval) return 'too_few_runs';
  if (interval.every((bound) => bound > 0)) return 'cheaper';
  return interval.every((bound) => bound < 0) ? 'dearer' : 'inconclusive';
}
