import type { ParsedCall } from '../engine/parsed-call.ts';
import type { Rule } from '../engine/rule.ts';
import { commonShapes, oddAmong } from '../logs/common-lines.ts';
import { logLinesOf } from '../logs/log-lines.ts';
import { piecesOf } from '../logs/long-line.ts';
import { filtersFor, holdsDiff } from '../logs/recognise.ts';
import { withSurroundings } from '../logs/surroundings.ts';
import { isTrouble } from '../logs/trouble.ts';
import { unwrap } from '../shell/programs.ts';
import { byteLength, countLines, linesOf, withoutColour } from '../text/lines.ts';
import { notice, plural } from '../text/notice.ts';

/** Kept at each end. */
const END_BYTES = 1024;
/** A longer line can lose part of itself. */
const MAX_WHOLE_LINE = 2000;
/** A smaller gap would not pay for its notice. */
const MIN_GAP_LENGTH = 120;
/** Each line is read, so this bounds the time that a result can take. */
const MAX_LINES = 100_000;
/** A tool is known by its banner or its summary, which stand within this much of either end. */
const SIGNATURE_SEARCH_LENGTH = 20_000;
const PROGRAMS_READ_THROUGHOUT =
  /^(?:[ef]?grep|rg|git grep|(?:gh|glab) (?:pr|mr|issue|api))(?: |$)/;

/** A line with its line break, or part of a long one. */
interface Piece {
  text: string;
  repeats: boolean;
}

export const largeResultRule: Rule = {
  id: 'P3_large_result',
  precedence: 130,
  overrideRisk: 0.3,

  shorten({ call, threshold }, { text }, originalPath) {
    const bytes = byteLength(text);
    if (bytes <= Math.max(threshold, 2 * END_BYTES)) return undefined;
    if (countLines(text) > MAX_LINES || isReadThroughout(call, text)) return undefined;

    const pieces = piecesIn(text);
    for (const fromEnd of [pieces, pieces.toReversed()]) keepStart(fromEnd);
    const shortened = withoutRepeats(pieces, originalPath);
    // Nothing rare is dropped, so a result that is mostly rare lines stays whole.
    return byteLength(shortened) <= bytes / 2 ? shortened : undefined;
  },
};

/** Whether the middle matters as much as the ends: source, prose, matches, a known tool's failures. */
function isReadThroughout(call: ParsedCall, text: string): boolean {
  const { action } = call;
  if (action.kind === 'read' || call.searchesText) return true;
  if (action.kind === 'other' && action.output === 'document') return true;
  const programs =
    call.script?.commands.map(({ argv }) => unwrap(argv).slice(0, 2).join(' ')) ?? [];
  if (holdsDiff(withoutColour(text))) return true;
  if (programs.some((words) => PROGRAMS_READ_THROUGHOUT.test(words))) return true;
  const ends = `${text.slice(0, SIGNATURE_SEARCH_LENGTH)}\n${text.slice(-SIGNATURE_SEARCH_LENGTH)}`;
  return isTrouble(text) && filtersFor(call, logLinesOf(ends)).length > 0;
}

function piecesIn(text: string): Piece[] {
  const raw = text.split(/(?<=\n)/);
  const lines = raw.map((line) => withoutColour(line).trimEnd());
  const shapes = commonShapes(lines);
  const usual = new Set(
    shapes.flatMap((alike) => {
      const odd = oddAmong(lines, alike);
      return alike.filter((at) => !odd.has(at));
    }),
  );
  const rare = [...lines.keys()].filter((at) => !usual.has(at));
  const kept = withSurroundings(lines, rare);
  // The first line of each shape shows what those that go were like.
  for (const [first = 0] of shapes) kept.add(first);
  return raw.flatMap((line, at) => {
    const repeats = !kept.has(at);
    return line.length > MAX_WHOLE_LINE && !repeats ? piecesOf(line) : { text: line, repeats };
  });
}

function keepStart(pieces: readonly Piece[]): void {
  let bytes = 0;
  for (const [at, piece] of pieces.entries()) {
    bytes += byteLength(piece.text);
    if (at > 0 && bytes > END_BYTES) return;
    piece.repeats = false;
  }
}

function withoutRepeats(pieces: readonly Piece[], originalPath: string): string {
  let [shown, gap, isInLine] = ['', '', false];
  let where = `, all like what is shown. Whole result: ${originalPath}`;
  for (const { text, repeats } of pieces) {
    if (repeats) {
      gap += text;
      continue;
    }
    if (gap.length >= MIN_GAP_LENGTH) {
      const isOfLines = !isInLine && gap.endsWith('\n');
      const amount = isOfLines
        ? plural(linesOf(gap).length, 'line')
        : plural(byteLength(gap), 'byte');
      gap = `${isInLine ? '\n' : ''}${notice(`${amount} left out${where}`)}\n`;
      where = '';
    }
    shown += gap + text;
    gap = '';
    isInLine = !text.endsWith('\n');
  }
  return shown;
}
