import { heading, quiet, toType } from '../../platform/terminal/colour.ts';
import { dollars } from '../../platform/terminal/formats.ts';
import { clipped, screenWidth, widthOf, wrapped } from '../../platform/terminal/layout.ts';
import { safeName } from '../../platform/terminal/printable.ts';
import { table } from '../../platform/terminal/table.ts';
import { describeLimits } from '../../runtime/limits-text.ts';
import type { StoredLimits } from '../../state/limits.ts';
import { OVERRIDDEN_NOTE, type Rows } from '../explain/rule-rows.ts';
import type { Analysis } from './analysis.ts';
import * as content from './report-content.ts';
import type { RuleFigures } from './savings.ts';

const WIDEST = 80;
const BREAKDOWN_ROWS = 4;
const GAP = '   ';

export interface View {
  verbose?: boolean;
  limits?: StoredLimits;
}

/** Nothing for a table that has only its header. */
const lines = ([header, ...rows]: Rows) =>
  rows.length === 0 ? [] : table(header, rows).split('\n');

export const ruleTable = (rules: readonly RuleFigures[]) =>
  lines(content.replayedRuleRows(rules, true));

/** Three answers come first: what was spent, what would be saved, and what to type. */
export function textReport(analysis: Analysis, view: View = {}): string {
  const opening =
    analysis.requests === 0 ? content.noRequests(analysis) : `${content.headline(analysis)}.`;
  const sections = content.hasDollars(analysis)
    ? [
        spent(analysis, view),
        profiles(analysis),
        changes(analysis),
        ...breakdowns(analysis),
        rules(analysis, view),
        content.notes(analysis).map(quiet),
      ]
    : [[opening]];
  return [...sections, unpriced(analysis), lines(content.skippedRows(analysis))]
    .filter((section) => section.length > 0)
    .map((section) => `${wrapped(section.join('\n'))}\n`)
    .join('\n');
}

/** A subscriber pays no dollars, so theirs come only after the shares. */
function spent(analysis: Analysis, { limits }: View): string[] {
  const sentence = (text: string) =>
    `${[text, content.period(analysis)].filter(Boolean).join(', ')}.`;
  return content.isSubscriber(analysis)
    ? [heading('What you used'), sentence(content.scope(analysis)), ...describeLimits(limits)]
    : [heading('What you spent'), sentence(content.headline(analysis))];
}

function profiles(analysis: Analysis): string[] {
  const isSubscriber = content.isSubscriber(analysis);
  const rows = content.activeProfiles(analysis).map(({ name, saved_usd: saved, effect }) => {
    const share = content.savedShareOf(saved, analysis);
    return [name, ...(isSubscriber ? [share] : [dollars(saved), share]), effect];
  });
  const header = [
    'Profile',
    ...(isSubscriber ? ['Of your usage'] : ['Saved', 'Share']),
    'What it does',
  ];
  return [
    heading('What you would have saved'),
    ...lines([header, ...rows]),
    quiet(content.baselineNote(analysis)),
  ];
}

function changes(analysis: Analysis): string[] {
  const items = analysis.changes.flatMap((change) => [
    `${change.what}: ${content.worthOf(change, analysis)}`,
    `  ${toType(change.command)}`,
  ]);
  if (items.length === 0)
    return [heading('What to type'), 'Nothing: no change would have saved you more.'];
  const caveats = [
    analysis.changes.length > 1 && content.OVERLAP_NOTE,
    content.isUntried(analysis) && content.UNTRIED_NOTE,
  ].filter((caveat) => caveat !== false);
  return [heading('What to type'), ...items, ...caveats.map(quiet)];
}

function breakdowns(analysis: Analysis): string[][] {
  const half = Math.floor((WIDEST - GAP.length) / 2);
  const costWidth = Math.max(dollars(analysis.cost_usd).length, dollars(0.0001).length);
  const nameWidth = half - costWidth - '    100.0%'.length;
  const figures = (amount: number) => [dollars(amount), content.shareOf(amount, analysis)];
  const [classes = [], tools = [], projects = [], models = []] = content
    .breakdowns(analysis, BREAKDOWN_ROWS)
    .map(({ title, parts }) => {
      // The end of a path or a model's id says more than its start.
      const rows = parts.map((part) => [
        clipped(safeName(part.name), nameWidth, 'start'),
        ...figures(part.cost_usd),
      ]);
      return lines([[title.padEnd(nameWidth), 'Cost'.padStart(costWidth), ' Share'], ...rows]);
    });
  const paired = (left: string[], right: string[]) =>
    screenWidth() < WIDEST
      ? [...left, '', ...right]
      : Array.from({ length: Math.max(left.length, right.length) }, (_, at) => {
          const cell = left[at] ?? '';
          return (
            cell +
            ' '.repeat(Math.max(0, half - widthOf(cell))) +
            GAP +
            (right[at] ?? '')
          ).trimEnd();
        });
  const overheads = content.overheads(analysis).map(({ name, cost_usd: cost }) => {
    return `${name}: ${dollars(cost)} (${content.shareOf(cost, analysis)})`;
  });
  const title = content.isSubscriber(analysis)
    ? [heading('Where your usage went'), `${content.headline(analysis)}.`]
    : [heading('Where the money went')];
  return [[...title, ...paired(classes, tools)], paired(projects, models), overheads];
}

function rules(analysis: Analysis, { verbose }: View): string[] {
  const rows = lines(content.replayedRuleRows(analysis.rules, verbose));
  if (rows.length === 0) return [`Profile ${analysis.profile} would have changed nothing.`];
  return [
    heading(`What profile ${analysis.profile} would have done`),
    ...rows,
    quiet(`${OVERRIDDEN_NOTE} "claude-turbo explain" says what each row is.`),
  ];
}

function unpriced(analysis: Analysis): string[] {
  const rows = lines(content.unpricedRows(analysis));
  return rows.length === 0 ? [] : [...content.UNPRICED_NOTE, ...rows];
}
