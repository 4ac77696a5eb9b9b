import { sideRequest } from '../../agents/claude-code/side-requests.ts';
import { dollars, whole } from '../../platform/terminal/formats.ts';
import { printable } from '../../platform/terminal/printable.ts';
import { table } from '../../platform/terminal/table.ts';
import type { Stats } from './stats.ts';

export const GROUPINGS = ['rule', 'day', 'conversation', 'agent'] as const;
export type Grouping = (typeof GROUPINGS)[number];

const TABLES: Record<Grouping, (stats: Stats) => string> = {
  rule: ({ rules }) =>
    table(
      ['Rule', 'Fires', 'Overrides', 'Costs', 'Net saving'],
      rules.map((row) => [
        row.id,
        row.fires,
        row.overrides,
        dollars(row.costs_usd),
        dollars(row.saved_usd),
      ]),
    ),
  day: ({ days }) =>
    table(
      ['Day (UTC)', 'Requests', 'Cost', 'Net saving'],
      days.map((row) => [row.date, row.requests, dollars(row.cost_usd), dollars(row.saved_usd)]),
    ),
  agent: ({ agents }) =>
    table(
      ['Agent', 'Requests', 'Cost', 'Net saving'],
      agents.map((row) => [
        printable(row.id),
        row.requests,
        dollars(row.cost_usd),
        dollars(row.saved_usd),
      ]),
    ),
  conversation: ({ conversations }) =>
    table(
      ['Conversation', 'Last active (UTC)', 'Requests', 'Cost', 'Net saving'],
      conversations.map((row) => {
        const money = [dollars(row.cost_usd), dollars(row.saved_usd)];
        return [printable(row.id), row.last_active.slice(0, 16), row.requests, ...money];
      }),
    ),
};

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

const sideTable = ({ side_requests: sides }: Stats) =>
  table(
    ['Not in transcripts', 'Requests', 'Cost', "To stop them, in Claude Code's settings.json"],
    sides.map(({ kind, requests, cost_usd: cost, estimated, stopped_by: setting }) => {
      const amount = dollars(cost) + (estimated ? ' (estimate)' : '');
      return [sideRequest(kind).name, requests, amount, setting ?? ''];
    }),
  );

export function describeStats(stats: Stats, by: Grouping): (string | false)[] {
  const { usage, cost_usd: cost, saved_usd: saved } = stats;
  if (stats.requests === 0 && stats.rules.length === 0) {
    return [
      'Nothing has been recorded for that time. "claude-turbo analyze" looks at past transcripts.',
    ];
  }
  const share =
    cost + saved > 0 ? ` (${((100 * Math.abs(saved)) / (cost + saved)).toFixed(1)}%)` : '';
  const outcome = `${saved < 0 ? 'added' : 'saved'} ${dollars(Math.abs(saved))}${share}`;
  return [
    `${whole(stats.requests)} requests cost ${dollars(cost)}. claude-turbo ${outcome}, net of its own costs.`,
    `Tokens: ${whole(usage.input_tokens)} input, ${whole(usage.cache_creation_input_tokens)} cache write, ${whole(usage.cache_read_input_tokens)} cache read, ${whole(usage.output_tokens)} output`,
    `\n${TABLES[by](stats)}\n`,
    stats.large_cache_misses.length > 0 && `${missTable(stats)}\n`,
    stats.side_requests.length > 0 && `${sideTable(stats)}\n`,
    stats.side_requests.some(({ estimated }) => estimated) &&
      "An estimate prices a request's prompt and not its reply, and is not part of the total.",
    stats.unpriced_models.length > 0 &&
      `No price is known for ${printable(stats.unpriced_models.join(', '))}, so the dollars leave that out.`,
    ...stats.pricing_faults.map((fault) => printable(fault)),
    stats.skipped_lines > 0 && `${stats.skipped_lines} damaged lines of the ledger were skipped.`,
    'Usage is real. The saving supposes that the model would otherwise have done the same work.',
    'Dollars are API prices: on a subscription they are an equivalent, not your bill.',
  ];
}
