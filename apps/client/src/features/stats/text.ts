import { sideRequest } from '../../agents/claude-code/side-requests.ts';
import { quiet } from '../../platform/terminal/colour.ts';
import {
  counted,
  dollars,
  localTime,
  percent,
  shortNames,
  whole,
} from '../../platform/terminal/formats.ts';
import { printable, safeName } from '../../platform/terminal/printable.ts';
import { table } from '../../platform/terminal/table.ts';
import { describeLimits, WEIGHING_NOTE } from '../../runtime/limits-text.ts';
import { shareSaved } from '../../runtime/status-text.ts';
import type { StoredLimits } from '../../state/limits.ts';
import { OVERRIDDEN_NOTE, ruleRows } from '../explain/rule-rows.ts';
import type { Stats } from './stats.ts';

export const GROUPINGS = ['rule', 'day', 'project', 'conversation', 'session', 'agent'] as const;
export type Grouping = (typeof GROUPINGS)[number];

export interface StatsView {
  by: Grouping;
  verbose?: boolean;
  isSubscriber: boolean;
  limits: StoredLimits | undefined;
}

type Totals = Pick<Stats, 'requests' | 'cost_usd' | 'saved_usd'>;

const UNKNOWN = '(unknown)';

const shareOf = (totals: Totals) => shareSaved(totals.saved_usd, totals.cost_usd);

/** A subscriber pays no dollars, so the share comes first. */
function totalsTable<Row extends Totals>(
  rows: Row[],
  names: Record<string, (row: Row) => string>,
  { isSubscriber }: StatsView,
): string {
  const share = (row: Row) => (row.cost_usd > 0 ? percent(shareOf(row) ?? 0, 1) : '-');
  const columns = Object.entries({
    ...names,
    ...(isSubscriber && { Saved: share }),
    [isSubscriber ? 'API price' : 'Cost']: (row: Row) => dollars(row.cost_usd),
    ...(!isSubscriber && { Saved: (row: Row) => dollars(row.saved_usd) }),
  });
  return table(
    columns.map(([title]) => title),
    rows.map((row) => columns.map(([, cellOf]) => cellOf(row))),
    { keepWhole: ['Last active', 'Id'] },
  );
}

function mainTable(stats: Stats, view: StatsView): string | false {
  const names = shortNames(stats.projects.flatMap(({ path }) => path ?? []));
  const nameOf = (path: string | null) => safeName(names.get(path ?? '') ?? UNKNOWN);
  const Requests = ({ requests }: Totals) => whole(requests);
  switch (view.by) {
    case 'rule': {
      const [header, ...rows] = ruleRows(stats.rules, view.verbose, {
        'Its costs': ({ costs_usd: costs }) => dollars(costs),
      });
      return rows.length > 0 ? table(header, rows) : 'Nothing has been cut yet.';
    }
    case 'day':
      return totalsTable(stats.days, { 'Day (UTC)': ({ date }) => date, Requests }, view);
    case 'project':
      return totalsTable(stats.projects, { Project: ({ path }) => nameOf(path), Requests }, view);
    case 'agent':
      return totalsTable(stats.agents, { Agent: ({ id }) => safeName(id), Requests }, view);
    default:
      return totalsTable(
        stats.conversations,
        {
          'Last active': (row) => localTime(row.last_active),
          ...(view.verbose
            ? { Id: ({ id }) => safeName(id) }
            : {
                Project: (row) => nameOf(row.project),
                Title: (row) => safeName(row.title ?? row.id),
              }),
        },
        view,
      );
  }
}

const MISS_CAUSES = new Map([
  ['pause', 'A pause longer than the cache lasts'],
  ['compaction', 'A compaction'],
  ['model', 'A change of model'],
  ['upgrade', 'An upgrade of Claude Code'],
  ['fast_mode', 'Fast mode turned on or off'],
  ['cache_lifetime', 'A change to the one-hour cache'],
  ['effort', 'A change of effort'],
  ['claude_turbo', 'A change by claude-turbo'],
  ['unknown', 'Unknown'],
]);

const missTable = ({ large_cache_misses: misses }: Stats) =>
  table(
    ['Cause of a large cache miss', 'Requests', 'Tokens', 'Extra cost'],
    misses.map(({ cause, requests, tokens, cost_usd: cost }) => {
      return [MISS_CAUSES.get(cause) ?? printable(cause), requests, whole(tokens), dollars(cost)];
    }),
  );

function sideTable({ side_requests: sides }: Stats): string[] {
  const rows = sides.map(({ kind, requests, cost_usd: cost, estimated }) => {
    return [sideRequest(kind).name, requests, (estimated ? 'about ' : '') + dollars(cost)];
  });
  const switches = sides.flatMap(({ kind, stopped_by: setting }) =>
    setting ? `  ${sideRequest(kind).name}: ${setting}` : [],
  );
  return [
    `\n${table(["Claude Code's own extra requests", 'Requests', 'Cost'], rows)}`,
    ...(sides.some(({ estimated }) => estimated)
      ? [
          quiet(
            '"About" prices a request\'s prompt and not its reply, and is not part of the total.',
          ),
        ]
      : []),
    ...(switches.length > 0 ? ["To stop them, in Claude Code's settings.json:", ...switches] : []),
  ];
}

function headline(stats: Stats, { isSubscriber, limits }: StatsView): string[] {
  const verbOf = ({ saved_usd: saved }: Totals) => (saved < 0 ? 'added' : 'saved');
  const [requests, cost] = [counted(stats.requests, 'request'), dollars(stats.cost_usd)];
  const amount = dollars(Math.abs(stats.saved_usd));
  // Only Claude Code's requests count against a subscription.
  const own = stats.agents.find(({ id }) => id === 'claude-code');
  if (isSubscriber && own) {
    const share = percent(Math.abs(shareOf(own) ?? 0), 1);
    return [
      `claude-turbo ${verbOf(own)} ${share} ${own.saved_usd < 0 ? 'to' : 'of'} your Claude Code usage, net of its own costs.`,
      ...describeLimits(limits),
      `\nAt API prices, ${requests} come to ${cost}, with ${amount} ${verbOf(stats)}.`,
    ];
  }
  const share = shareOf(stats);
  const inShare =
    share === undefined ? '' : ` (${percent(Math.abs(share), 1)} of the bill without it)`;
  return [
    `${requests} cost ${cost}. claude-turbo ${verbOf(stats)} ${amount}${inShare}, net of its own costs.`,
  ];
}

export function describeStats(stats: Stats, view: StatsView): (string | false)[] {
  if (stats.requests === 0 && stats.rules.length === 0) {
    return [
      'Nothing has been recorded for that time. Work with Claude Code after "claude-turbo install", or look at past work with "claude-turbo analyze".',
    ];
  }
  const { usage } = stats;
  const showsRules = view.by === 'rule' && stats.rules.length > 0;
  return [
    ...headline(stats, view),
    `Tokens:  ${whole(usage.input_tokens)} input, ${whole(usage.cache_creation_input_tokens)} cache write, ${whole(usage.cache_read_input_tokens)} cache read, ${whole(usage.output_tokens)} output`,
    `\n${mainTable(stats, view)}`,
    showsRules && quiet(`${OVERRIDDEN_NOTE} "claude-turbo explain" says what each row is.`),
    stats.large_cache_misses.length > 0 && `\n${missTable(stats)}`,
    ...(stats.side_requests.length > 0 ? sideTable(stats) : []),
    '',
    stats.unpriced_models.length > 0 &&
      `No price is known for ${printable(stats.unpriced_models.join(', '))}, so the dollars leave that out. Give one under "prices" in config.json.`,
    ...stats.pricing_faults.map((fault) => printable(fault)),
    stats.skipped_lines > 0 && `${stats.skipped_lines} damaged lines of the ledger were skipped.`,
    quiet(
      'The tokens are those that the API reported. The saving supposes that the model would otherwise have done the same work.',
    ),
    view.isSubscriber && quiet(WEIGHING_NOTE),
  ];
}
