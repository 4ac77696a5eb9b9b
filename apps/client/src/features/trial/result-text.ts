import { sumOf } from '../../platform/sum-of.ts';
import { counted, dollars, percent } from '../../platform/terminal/formats.ts';
import { printable } from '../../platform/terminal/printable.ts';
import { table } from '../../platform/terminal/table.ts';
import type { Comparison, Verdict } from './comparison.ts';
import type { Run } from './run.ts';
import type { Trial } from './trial.ts';

const VERDICTS: Record<Verdict, string> = {
  cheaper: 'On this task, claude-turbo was cheaper.',
  dearer: 'On this task, claude-turbo was dearer.',
  inconclusive: 'The interval includes zero, so this trial shows no difference in cost.',
  too_few_runs: 'Too few runs to conclude anything: an interval needs two complete pairs.',
};

const STOPS = {
  cap: 'The trial stopped early, at the spending cap.',
  failure: 'The trial stopped early, after a failure.',
  interrupted: 'The trial was interrupted.',
};

const OUTCOMES = {
  completed: 'completed',
  capped: 'cut off by the cap',
  failed: 'failed',
  interrupted: 'interrupted',
};

export function runText({ pair, arm, outcome, cost_usd, check_passed, error }: Run): string {
  const facts = [
    OUTCOMES[outcome],
    cost_usd === null ? 'cost unknown' : dollars(cost_usd),
    check_passed !== null && `check ${check_passed ? 'passed' : 'failed'}`,
  ];
  const reason = outcome === 'failed' ? `\n  ${printable(error ?? '')}` : '';
  return `Pair ${pair}, ${`${arm}:`.padEnd(4)} ${facts.filter(Boolean).join(', ')}${reason}`;
}

export function resultText({ runs, stopped }: Trial, result: Comparison): (string | false)[] {
  const { saved_usd_per_run: saved, saved_share: share, interval_usd: interval } = result;
  const rows = Object.entries(result.arms).map(([name, arm]) => [
    name,
    arm.runs,
    arm.completed,
    dollars(arm.spent_usd),
    arm.mean_usd === null ? '' : dollars(arm.mean_usd),
    arm.checks_run > 0 ? `${arm.checks_passed} of ${arm.checks_run}` : '',
  ]);
  const denials = sumOf(runs, (run) => run.permission_denials);
  const { on, off } = result.arms;
  return [
    `\n${table(['claude-turbo', 'Runs', 'Completed', 'Spent', 'Mean in pairs', 'Checks passed'], rows)}\n`,
    saved !== null &&
      `Saved per run: ${dollars(saved)} (${percent(share ?? 0, 1)}), over ${counted(result.pairs, 'pair')}`,
    interval !== null && `95% interval:  ${interval.map(dollars).join(' to ')}`,
    VERDICTS[result.verdict],
    on.checks_passed * off.checks_run < off.checks_passed * on.checks_run &&
      'The check passed less often with claude-turbo on.',
    stopped !== null && STOPS[stopped],
    result.pairs_left_out > 0 &&
      `Left out: ${counted(result.pairs_left_out, 'pair')} without two completed runs. Long runs are the likeliest\nto stop short, so this can tilt the comparison. "Spent" counts every run.`,
    denials > 0 &&
      `Permission was denied for ${counted(denials, 'tool call')}. If the task needs more, allow it:\n  claude-turbo trial ... -- --allowedTools "Bash(npm test *)"`,
    runs.some((run) => run.cost_usd === null) &&
      'One run did not report its cost, which is missing from these figures.',
    `Spent ${dollars(result.spent_usd)} in all, as Claude Code prices it. On a subscription, dollars are\nlist-price equivalents.`,
  ];
}
