import { table } from '../../platform/terminal/table.ts';
import type { Analysis } from './analysis.ts';
import { dollars } from '../../platform/terminal/formats.ts';
import * as content from './report-content.ts';
import type { RuleFigures } from './savings.ts';

const WIDTH = 80;
const BREAKDOWN_ROWS = 4;
const GAP = '   ';
const MAX_MODEL_CHARS = 60;

/** Nothing for a table that has only its header. */
const lines = ([header, ...rows]: content.Rows) =>
  rows.length === 0 ? [] : table(header, rows).split('\n');

/** The end of a path or a model's id says more than its start. */
function fitted(name: string, width: number): string {
  const characters = Array.from(content.safeName(name));
  return characters.length > width
    ? `…${characters.slice(1 - width).join('')}`
    : characters.join('');
}

export const ruleTable = (rules: readonly RuleFigures[]) => lines(content.ruleRows(rules));

export function textReport(analysis: Analysis): string {
  const opening = analysis.requests === 0 ? content.NO_REQUESTS : `${content.headline(analysis)}.`;
  const money = content.hasDollars(analysis)
    ? [
        ...breakdowns(analysis),
        profiles(analysis),
        rules(analysis),
        changes(analysis),
        content.notes(analysis),
      ]
    : [];
  return [[opening], ...money, unpriced(analysis), lines(content.skippedRows(analysis))]
    .filter((section) => section.length > 0)
    .map((section) => `${section.join('\n')}\n`)
    .join('\n');
}

function breakdowns(analysis: Analysis): string[][] {
  const half = Math.floor((WIDTH - GAP.length) / 2);
  const costWidth = Math.max(dollars(analysis.cost_usd).length, dollars(0.0001).length);
  const nameWidth = half - costWidth - '    100.0%'.length;
  const figures = (amount: number) => [dollars(amount), content.shareOf(amount, analysis)];
  const [classes = [], tools = [], projects = [], models = []] = content
    .breakdowns(analysis, BREAKDOWN_ROWS)
    .map(({ title, parts }) => {
      const rows = parts.map((part) => [fitted(part.name, nameWidth), ...figures(part.cost_usd)]);
      return lines([[title.padEnd(nameWidth), 'Cost'.padStart(costWidth), ' Share'], ...rows]);
    });
  const sideBySide = (left: string[], right: string[]) =>
    Array.from({ length: Math.max(left.length, right.length) }, (_, at) =>
      `${(left[at] ?? '').padEnd(half)}${GAP}${right[at] ?? ''}`.trimEnd(),
    );
  const overheads = content.overheads(analysis).map(({ name, cost_usd: cost }) => {
    return `${name}: ${dollars(cost)} (${content.shareOf(cost, analysis)})`;
  });
  return [sideBySide(classes, tools), sideBySide(projects, models), overheads];
}

function profiles(analysis: Analysis): string[] {
  const rows = content
    .activeProfiles(analysis)
    .map((profile) => [
      profile.name,
      dollars(profile.saved_usd),
      content.savedShareOf(profile.saved_usd, analysis),
      dollars(profile.replayed_usd),
      dollars(profile.modelled_usd),
    ]);
  const header = ['Profile', 'Would have saved', 'Share', 'Replayed', 'Modelled'];
  return [...content.baselineNotes(analysis), ...lines([header, ...rows])];
}

function rules(analysis: Analysis): string[] {
  const [[, ...titles], ...rows] = content.ruleRows(analysis.rules);
  if (rows.length === 0) return [`No rule would have fired in profile ${analysis.profile}.`];
  return lines([[`Rules of ${analysis.profile}`, ...titles], ...rows]);
}

function changes(analysis: Analysis): string[] {
  const items = analysis.changes.flatMap((change, at) => [
    `${at + 1}. ${change.what}: ${content.worthOf(change, analysis)}`,
    ...[change.command, content.untriedNote(change)].flatMap((line) => (line ? `   ${line}` : [])),
  ]);
  return items.length === 0 ? [] : ['Worth most, each against what you have now', ...items];
}

function unpriced(analysis: Analysis): string[] {
  const [header, ...rows] = content.unpricedRows(analysis);
  const short = rows.map(([model = '', ...rest]) => [fitted(model, MAX_MODEL_CHARS), ...rest]);
  return rows.length === 0 ? [] : [...content.UNPRICED_NOTE, ...lines([header, ...short])];
}
