import { noUsage, PriceTable, requestCost, total } from '@claude-turbo/billing';
import { counted, dollars } from '../../platform/terminal/formats.ts';
import { printable } from '../../platform/terminal/printable.ts';
import { BASE_URL } from '../../agents/claude-code/settings/proxy-plan.ts';
import { SAFE_MODE, type Plan } from './plan.ts';

const LABEL_WIDTH = 13;

const PERMISSIONS: Partial<Record<string, string[]>> = {
  [SAFE_MODE]: [
    'It may edit the copy, and do what your own rules or --allowedTools',
    'allow. Whatever would need a prompt is denied.',
  ],
  bypassPermissions: ['Nothing is checked: it can do all that you can, outside the copy too.'],
};

/** What the user agrees to. */
export function planText(plan: Plan): string {
  const { whyNoPlugin, permissionMode, baseline } = plan;
  const gateway = baseline.gateway ?? '';
  const entries: Record<string, (string | false | undefined)[]> = {
    Task: plan.task.split('\n'),
    Runs: [
      `${counted(plan.runs, 'run')} of "claude -p" with profile ${plan.profile}, and ${plan.runs} without`,
      whyNoPlugin && `Hooks only, because ${whyNoPlugin}.`,
    ],
    Where: [`a new throw-away copy of ${plan.root} for each run`],
    Gateway: [URL.canParse(gateway) && `${new URL(gateway).origin} (your ${BASE_URL})`],
    Arguments: [plan.claudeArgs.map((arg) => JSON.stringify(arg)).join(' ')],
    Permissions: [permissionMode, ...(PERMISSIONS[permissionMode] ?? [])],
    Check: [plan.check],
    Spending: [
      `at most ${dollars(plan.maxUsd)} in all, on your account, plus the response that`,
      'crosses the cap (one for each subagent at work). That is usually',
      ...largeResponse(),
    ],
  };
  const lines = Object.entries(entries).flatMap(([label, values]) =>
    values
      .filter(Boolean)
      .map((value, at) => `${(at === 0 ? `${label}:` : '').padEnd(LABEL_WIDTH)}${value}`),
  );
  return printable(lines.join('\n'));
}

function largeResponse(): string[] {
  const price = new PriceTable().priceOf('claude-opus-5-5');
  if (!price) return ['cents.'];
  const cost = total(requestCost({ ...noUsage(), cacheWrite1h: 200_000, output: 32_000 }, price));
  return [`cents, but ${dollars(cost)} for 200k uncached tokens and 32k out on Opus 5.5.`];
}
