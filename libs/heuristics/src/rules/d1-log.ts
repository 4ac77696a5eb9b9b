import type { ParsedCall } from '../engine/parsed-call.ts';
import type { Rule } from '../engine/rule.ts';
import { applyFilters, type Cut, type Cuts } from '../logs/apply-filters.ts';
import { cutRepeats, cutSimilar } from '../logs/collapse.ts';
import { logLinesOf, type LogLine } from '../logs/log-lines.ts';
import { choosesTests, filtersFor, holdsDiff, mayPrintLog } from '../logs/recognise.ts';
import { render } from '../logs/render.ts';
import { countLines, withoutColour } from '../text/lines.ts';
import { notice, plural } from '../text/notice.ts';
import { isTooLargeToParse, MAX_LINES } from '../text/size-limit.ts';

/** With so few, the model chose these tests and wants to see that they ran. */
const FEW_PASSES = 5;
/** The same where it chose them by name: only the names show what its pattern matched. */
const FEW_CHOSEN_PASSES = 25;
const NAMED_CUTS: [Cut, string][] = [
  ['pass', 'passing line'],
  ['noise', 'progress line'],
  ['warning', 'like warning'],
];

export const logRule: Rule = {
  id: 'D1_log',
  precedence: 120,
  overrideRisk: 0.05,

  shorten({ call, threshold }, { text }, originalPath) {
    const lines = longLog(call, text, threshold);
    if (!lines) return undefined;
    const cuts = applyFilters(lines, filtersFor(call, lines));
    keepEssentials(lines, cuts, choosesTests(call) ? FEW_CHOSEN_PASSES : FEW_PASSES);
    cutBlanksAfterCuts(lines, cuts);
    cutRepeats(lines, cuts);
    cutSimilar(lines, cuts);

    const { shown, counts } = render(lines, cuts);
    const leftOut = NAMED_CUTS.flatMap(([cut, noun]) => {
      const count = counts.get(cut);
      return count ? plural(count, noun) : [];
    });
    leftOut.push(...terminalCuts(text, lines));
    if (counts.size === 0 && leftOut.length === 0) return undefined;
    const statement = leftOut.length > 0 ? `left out ${leftOut.join(', ')}. ` : '';
    return [...shown, notice(`${statement}Whole log: ${originalPath}`)].join('\n');
  },

  shortenLosslessly({ call, threshold }, { text }) {
    const lines = longLog(call, text, threshold);
    if (!lines) return undefined;
    const cuts: Cuts = [];
    cutRepeats(lines, cuts);
    const { shown, counts } = render(lines, cuts);
    const leftOut = terminalCuts(text, lines);
    if (leftOut.length > 0) return [...shown, notice(`left out ${leftOut.join(', ')}`)].join('\n');
    return counts.size > 0 ? shown.join('\n') : undefined;
  },
};

function longLog(call: ParsedCall, text: string, threshold: number): LogLine[] | undefined {
  if (!mayPrintLog(call) || isTooLargeToParse(text)) return undefined;
  // Each redrawing of a progress bar counts as a line.
  const count = countLines(text.replace(/\r(?!\n)/g, '\n'));
  if (count <= threshold || count > MAX_LINES) return undefined;
  return holdsDiff(withoutColour(text)) ? undefined : logLinesOf(text);
}

function keepEssentials(lines: readonly LogLine[], cuts: Cuts, fewPasses: number): void {
  const passes = cuts.flatMap((cut, at) => (cut === 'pass' ? at : []));
  // The last line shows how far a run got that hung or was cut off.
  const last = lines.findLastIndex((line) => line.body !== '');
  for (const at of [...(passes.length <= fewPasses ? passes : []), Math.max(0, last)]) {
    cuts[at] = undefined;
  }
}

function cutBlanksAfterCuts(lines: readonly LogLine[], cuts: Cuts): void {
  for (const [at, line] of lines.entries()) {
    if (line.text === '' && cuts[at - 1] === 'noise') cuts[at] = 'noise';
  }
}

/** What the lines have lost by being read as a terminal would show them. */
function terminalCuts(text: string, lines: readonly LogLine[]): string[] {
  const plain = withoutColour(text);
  const shownLength = lines.reduce((sum, line) => sum + line.text.length + 1, 0);
  const redrawn = shownLength < plain.length + (plain.endsWith('\n') ? 0 : 1);
  return [
    ...(plain === text ? [] : ['colour codes']),
    ...(redrawn ? ['overwritten progress'] : []),
  ];
}
