import { dollars, whole } from '../../platform/terminal/formats.ts';
import { printable } from '../../platform/terminal/printable.ts';
import { table } from '../../platform/terminal/table.ts';
import type { Stats } from './stats.ts';

export const GROUPINGS = ['rule', 'day', 'conversation'] as const;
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
  conversation: ({ conversations }) =>
    table(
      ['Conversation', 'Last active (UTC)', 'Requests', 'Cost', 'Net saving'],
      conversations.map((row) => {
        const money = [dollars(row.cost_usd), dollars(row.saved_usd)];
        return [printable(row.id), row.last_active.slice(0, 16), row.requests, ...money];
      }),
    ),
};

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
    stats.unpriced_models.length > 0 &&
      `No price is known for ${printable(stats.unpriced_models.join(', '))}, so the dollars leave that out.`,
    stats.skipped_lines > 0 && `${stats.skipped_lines} damaged lines of the ledger were skipped.`,
    'Usage is real. The saving supposes that the model would otherwise have done the same work.',
    'Dollars are list prices: on a subscription they are an equivalent, not your bill.',
  ];
}
