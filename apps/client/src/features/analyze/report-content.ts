// What the text report and the HTML page both say.
import type { Change } from './advice.ts';
import type { Analysis } from './analysis.ts';
import {
  counted,
  dollars,
  localTime,
  percent,
  shortNames,
  whole,
} from '../../platform/terminal/formats.ts';
import { safeName } from '../../platform/terminal/printable.ts';
import { WEIGHING_NOTE } from '../../runtime/limits-text.ts';
import { PROFILE_EFFECTS } from '../explain/profiles.ts';
import { ruleRows, type Rows } from '../explain/rule-rows.ts';
import type { Part } from './recorded-bill.ts';
import type { RuleFigures, Savings } from './savings.ts';

export const noRequests = ({ since }: Analysis) =>
  since === null
    ? 'No requests found. Name a Claude Code transcript, or a folder that holds some.'
    : `No requests found since ${localTime(since)}. Give an earlier --since.`;

export const isSubscriber = ({ login }: Analysis) => login === 'subscription';

export const shareOf = (amount: number, { cost_usd: cost }: Analysis) =>
  cost > 0 ? percent(amount / cost, 1) : '-';

export const savedShareOf = (amount: number, { baseline_usd: baseline }: Analysis) =>
  baseline > 0 ? percent(amount / baseline, 1) : '-';

export const baselineName = ({ login, model }: Analysis) =>
  `with ${login === 'key' ? 'an API key' : 'a subscription'}${model ? ` and ${safeName(model)}` : ''}`;

/** What the savings are set against. */
export const baselineNote = (analysis: Analysis) =>
  `These are against ${dollars(analysis.baseline_usd)}: the same work in today's Claude Code, ${baselineName(analysis)}. --login and --model change that.`;

export const hasDollars = (analysis: Analysis) => analysis.cost_usd > 0;

export function period({ days }: Analysis): string | undefined {
  const [first, last] = [days[0]?.date, days.at(-1)?.date];
  return first && (first === last ? `on ${first}` : `from ${first} to ${last}`);
}

export function scope({ requests, files, since }: Analysis): string {
  const source = since === null ? ` in ${counted(files.transcripts, 'transcript')}` : '';
  return counted(requests, 'request') + source;
}

export function headline(analysis: Analysis): string {
  const { cost_usd: cost, unpriced_models: unpriced } = analysis;
  if (!hasDollars(analysis) && unpriced.length > 0) return `${scope(analysis)}, at an unknown cost`;
  const amount = `${unpriced.length > 0 ? 'at least ' : ''}${dollars(cost)}`;
  return `${scope(analysis)} ${isSubscriber(analysis) ? `come to ${amount} at API prices` : `cost ${amount}`}`;
}

/** Each list has at most `limit` rows, of which the last may stand for all the rest. */
export function breakdowns({ breakdown }: Analysis, limit: number) {
  const classes = breakdown.by_price_class.map((part) => ({
    ...part,
    name: part.name.replace('_', ' '),
  }));
  const names = shortNames(breakdown.by_project.map(({ name }) => name));
  const projects = breakdown.by_project.map((part) => ({
    ...part,
    name: names.get(part.name) || '(unknown)',
  }));
  const lists: [string, Part[]][] = [
    ['Kind of token', classes],
    ['Results of tool', breakdown.by_tool],
    ['Project', projects],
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
    { name: 'The system prompt, tools and first prompt', cost_usd: prefix.cost_usd },
    { name: `Cache misses after ${counted(idle.requests, 'pause')}`, cost_usd: idle.cost_usd },
  ];
}

/** The chosen profile is followed by itself with keep-warm, where that is another figure. */
export const activeProfiles = ({ profiles, profile, with_keep_warm: warm }: Analysis) =>
  profiles
    .filter(({ name }) => name !== 'off')
    .flatMap((row): (Savings & { name: string; effect: string })[] => {
      const own = { ...row, effect: PROFILE_EFFECTS[row.name] };
      if (row.name !== profile || !warm || warm.saved_usd === row.saved_usd) return [own];
      return [
        own,
        { ...warm, name: '+ keep-warm', effect: 'The same, and warms the cache in a pause' },
      ];
    });

export const replayedRuleRows = (rules: readonly RuleFigures[], verbose?: boolean) =>
  ruleRows(rules, verbose, {
    'FP rate': ({ fp_rate: rate }) => (rate === null ? '' : percent(rate)),
    Threshold: ({ threshold }) => whole(threshold),
    Basis: ({ basis }) => basis,
  });

export function worthOf(
  { saved_usd: saved, upper_bound: isBound }: Change,
  analysis: Analysis,
): string {
  const [amount, share] = [dollars(saved), savedShareOf(saved, analysis)];
  return (isBound ? 'at most ' : '') + (isSubscriber(analysis) ? share : `${amount} (${share})`);
}

export const OVERLAP_NOTE = 'Each is against what you have now, so they do not add up.';

export const UNTRIED_NOTE = 'The changes to the cache have not been tried against the live API.';

export const isUntried = ({ changes }: Analysis) =>
  changes.some(({ untried_levers: ids }) => ids.length > 0);

export function notes(analysis: Analysis): string[] {
  const { setup, profile } = analysis;
  const { replayed_usd: replayed = 0, modelled_usd: modelled = 0 } =
    analysis.profiles.find(({ name }) => name === profile) ?? {};
  return [
    `Of ${profile}'s saving, ${dollars(replayed)} is replayed: the real rules ran on these transcripts. The other ${dollars(modelled)} is modelled: it comes from a model of the cache and its prices. Neither can show how the model would have reacted, so it may override more often.`,
    isSubscriber(analysis) && WEIGHING_NOTE,
    setup.own_context_budget && 'Your own context budget stays, so no profile compacts sooner.',
    setup.install === 'no-proxy' &&
      'Deferring tools, clearing, warming the cache and shortening skills are left out: your install does without the plugin.',
    setup.install === 'proxy' && 'The proxy is charged for the shared cache that it gives up.',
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
