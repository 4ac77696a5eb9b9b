// What the text report and the HTML page both say.
import type { Change } from './advice.ts';
import type { Analysis } from './analysis.ts';
import { counted, dollars, percent, whole } from '../../platform/terminal/formats.ts';
import type { Part } from './recorded-bill.ts';
import type { RuleFigures, Savings } from './savings.ts';

export const NO_REQUESTS =
  'No requests found. Name a Claude Code transcript, or a folder that holds some.';

export type Rows = [header: string[], ...rows: string[][]];

/** Names come from transcripts, and must not be able to drive a terminal or reorder a line. */
export const safeName = (name: string) => name.replace(/\p{C}/gu, '?');

export const shareOf = (amount: number, { cost_usd: cost }: Analysis) =>
  cost > 0 ? percent(amount / cost, 1) : '-';

export const savedShareOf = (amount: number, { baseline_usd: baseline }: Analysis) =>
  baseline > 0 ? percent(amount / baseline, 1) : '-';

export const baselineName = ({ login, model }: Analysis) =>
  `with ${login === 'key' ? 'an API key' : 'a subscription'}${model ? ` and ${safeName(model)}` : ''}`;

/** What the savings are set against. No sentence is wider than a terminal. */
export const baselineNotes = (analysis: Analysis) => [
  `Savings are against ${dollars(analysis.baseline_usd)}: the same work in today's Claude Code,`,
  `${baselineName(analysis)}. --login and --model change that.`,
];

export const hasDollars = (analysis: Analysis) => analysis.cost_usd > 0;

export function headline(analysis: Analysis): string {
  const { requests, files, cost_usd: cost, unpriced_models: unpriced } = analysis;
  const scope = `${counted(requests, 'request')} in ${counted(files.transcripts, 'transcript')}`;
  if (!hasDollars(analysis) && unpriced.length > 0) return `${scope}, at an unknown cost`;
  return `${scope} cost ${unpriced.length > 0 ? 'at least ' : ''}${dollars(cost)}`;
}

/** Each list has at most `limit` rows, of which the last may stand for all the rest. */
export function breakdowns({ breakdown }: Analysis, limit: number) {
  const classes = breakdown.by_price_class.map((part) => ({
    ...part,
    name: part.name.replace('_', ' '),
  }));
  const lists: [string, Part[]][] = [
    ['Price class', classes],
    ['Results of tool', breakdown.by_tool],
    ['Project', breakdown.by_project],
    ['Model', breakdown.by_model],
  ];
  return lists.map(([title, parts]) => ({ title, parts: largest(parts, limit) }));
}

function largest(parts: Part[], limit: number): Part[] {
  if (parts.length <= limit) return parts;
  const rest = parts.slice(limit - 1);
  const cost = rest.reduce((sum, part) => sum + part.cost_usd, 0);
  return [...parts.slice(0, limit - 1), { name: `${whole(rest.length)} others`, cost_usd: cost }];
}

export function overheads({ breakdown }: Analysis): Part[] {
  const { fixed_prefix: prefix, idle_cache_misses: idle } = breakdown;
  return [
    { name: 'Fixed prefix (system prompt, tools, first prompt)', cost_usd: prefix.cost_usd },
    { name: `Cache misses after ${counted(idle.requests, 'idle gap')}`, cost_usd: idle.cost_usd },
  ];
}

/** The chosen profile is followed by itself with keep-warm, where that is another figure. */
export const activeProfiles = ({ profiles, profile, with_keep_warm: warm }: Analysis) =>
  profiles
    .filter(({ name }) => name !== 'off')
    .flatMap((row): (Savings & { name: string })[] =>
      row.name === profile && warm && warm.saved_usd !== row.saved_usd
        ? [row, { ...warm, name: `${profile} with keep-warm` }]
        : [row],
    );

export function ruleRows(rules: readonly RuleFigures[]): Rows {
  return [
    ['Rule', 'Level', 'Fires', 'Overrides', 'FP rate', 'Net', 'Basis'],
    ...rules
      .filter(({ fires }) => fires > 0)
      .map((rule) => [
        rule.id,
        whole(rule.threshold),
        whole(rule.fires),
        whole(rule.overrides),
        percent(rule.fp_rate ?? 0),
        dollars(rule.saved_usd),
        rule.basis,
      ]),
  ];
}

export const worthOf = (change: Change, analysis: Analysis) =>
  `${change.upper_bound ? 'at most ' : ''}${dollars(change.saved_usd)} (${savedShareOf(change.saved_usd, analysis)})`;

export const untriedNote = ({ untried_levers: levers }: Change) =>
  levers.length > 0 &&
  `Not yet tried against the live API: ${levers.map((id) => id.slice(0, 2)).join(', ')}.`;

/** No sentence is wider than a terminal. */
export function notes(analysis: Analysis): string[] {
  const { setup, caveat } = analysis;
  return [
    'Dollars are API prices: on a subscription they are an equivalent, not a bill.',
    caveat,
    'Modelled figures, and the cost that they are against, rest on a cost model.',
    setup.own_context_budget && 'Your own context budget stays, so no profile compacts sooner.',
    setup.install === 'no-proxy' &&
      'C2, C3, C4 and C6 are left out: your install does without the plugin.',
    setup.install === 'proxy' && 'The proxy is charged for the shared prefix that it gives up.',
  ].filter((note) => note !== false);
}

export const UNPRICED_NOTE = [
  'No price is known for these models, so the dollars leave them out.',
  'Give them one under "prices" in config.json.',
];

export const unpricedRows = ({ unpriced_models: models }: Analysis): Rows => [
  ['Model', 'Requests'],
  ...models.map(({ model, requests }) => [safeName(model), whole(requests)]),
];

export function skippedRows({
  files,
  skipped_lines: lines,
  rule_failures: failures,
}: Analysis): Rows {
  const reasons: [string, number][] = [
    ['Empty files', files.empty],
    ['Files that are not transcripts', files.foreign],
    ['Unreadable files and folders', files.unreadable],
    ['Cut-off last lines', files.cut_off],
    ['Lines that are not JSON', lines.not_json],
    ['Lines that are too long', lines.too_long],
    ['Rules that failed on a call', failures],
  ];
  const rows = reasons.filter(([, count]) => count > 0).map(([why, count]) => [why, whole(count)]);
  return [['Skipped', 'Count'], ...rows];
}
