import type { Analysis, RuleFigures } from './analysis.ts';

const MAX_MODEL_CHARS = 60;

const whole = (count: number) => count.toLocaleString('en-US');
const counted = (count: number, noun: string) => `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;

export const percent = (rate: number) => `${Math.round(rate * 100)}%`;

function dollars(amount: number): string {
  const size = Math.abs(amount);
  const digits = size > 0 && size < 0.01 ? 4 : 2;
  const options = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return `${amount < 0 ? '-' : ''}$${size.toLocaleString('en-US', options)}`;
}

/** The first column is aligned left, and the others right. */
export function columns(rows: string[][]): string[] {
  const widthOf = (at: number) => Math.max(...rows.map((row) => row[at]?.length ?? 0));
  const pad = (cell: string, at: number) =>
    at === 0 ? cell.padEnd(widthOf(at)) : cell.padStart(widthOf(at));
  return rows.map((row) => `  ${row.map(pad).join('  ')}`.trimEnd());
}

export function ruleTable(rules: readonly RuleFigures[]): string[] {
  const rows = rules.map((rule) => [
    rule.id,
    rule.enabled ? whole(rule.threshold) : 'off',
    whole(rule.fires),
    whole(rule.overrides),
    rule.fp_rate === null ? '-' : percent(rule.fp_rate),
    dollars(rule.saved_usd),
    rule.basis,
  ]);
  return columns([['Rule', 'Level', 'Fires', 'Overrides', 'FP rate', 'Net', 'Basis'], ...rows]);
}

export function textReport(analysis: Analysis): string {
  const sections =
    analysis.requests === 0
      ? [['No requests found. Name a Claude Code transcript, or a folder that holds some.']]
      : [bill(analysis), ruleTable(analysis.rules), verdict(analysis), unpriced(analysis)];
  return [...sections, skipped(analysis)]
    .filter((lines) => lines.length > 0)
    .map((lines) => `${lines.join('\n')}\n`)
    .join('\n');
}

function bill(analysis: Analysis): string[] {
  const { usage } = analysis;
  const requests = counted(analysis.requests, 'request');
  const calls = counted(analysis.tool_calls, 'tool call');
  const unpricedRequests = analysis.unpriced_models.reduce((sum, model) => sum + model.requests, 0);
  const label = unpricedRequests > 0 ? 'Cost of the priced models' : 'Cost';
  return [
    `${requests} and ${calls} in ${counted(analysis.files.transcripts, 'transcript')}`,
    '',
    ...columns([
      ['Input tokens', whole(usage.input_tokens)],
      ['Cache-write tokens', whole(usage.cache_creation_input_tokens)],
      ['Cache-read tokens', whole(usage.cache_read_input_tokens)],
      ['Output tokens', whole(usage.output_tokens)],
      [label, unpricedRequests === analysis.requests ? 'unknown' : dollars(analysis.cost_usd)],
    ]),
  ];
}

function verdict({ saved_usd: saved, cost_usd: cost, caveat }: Analysis): string[] {
  if (cost === 0) return [caveat];
  const size = Math.abs(saved);
  const amount = `${dollars(size)} (${((100 * size) / cost).toFixed(2)}% of the cost)`;
  return [
    `The rules would have ${saved < 0 ? 'added' : 'saved'} ${amount}, net.`,
    'Dollars are API prices: on a subscription they are an equivalent, not a bill.',
    caveat,
  ];
}

function unpriced({ unpriced_models: models }: Analysis): string[] {
  if (models.length === 0) return [];
  // A model's name comes from the transcript, and must not be able to drive the terminal.
  const printable = (name: string) => name.replace(/\p{C}/gu, '?').slice(0, MAX_MODEL_CHARS);
  return [
    'No price is known for these models, so the dollars above leave them out.',
    'Give them one under "prices" in config.json.',
    ...columns(models.map((entry) => [printable(entry.model), counted(entry.requests, 'request')])),
  ];
}

function skipped({ files, skipped_lines: lines, rule_failures: failures }: Analysis): string[] {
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
  return rows.length === 0 ? [] : ['Skipped', ...columns(rows)];
}
