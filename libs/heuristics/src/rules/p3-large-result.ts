import type { ParsedCall } from '../engine/parsed-call.ts';
import type { Rule } from '../engine/rule.ts';
import { logLinesOf } from '../logs/log-lines.ts';
import { filtersFor, holdsDiff } from '../logs/recognise.ts';
import { isTrouble, troubleAt } from '../logs/trouble.ts';
import { unwrap } from '../shell/programs.ts';
import { byteLength, clip, countLines, linesOf, withoutColour } from '../text/lines.ts';
import { notice, plural } from '../text/notice.ts';

/** Kept at each end. */
const END_BYTES = 1024;
/** A longer error line is shown as an excerpt. */
const MAX_ERROR_LENGTH = 1000;
const EXCERPT_LENGTH = 300;
/** Each line is searched for errors, so this bounds the time that a result can take. */
const MAX_LINES = 100_000;
/** A tool is known by its banner or its summary, which stand within this much of either end. */
const SIGNATURE_SEARCH_LENGTH = 20_000;
const PROGRAMS_READ_THROUGHOUT =
  /^(?:[ef]?grep|rg|git grep|(?:gh|glab) (?:pr|mr|issue|api))(?: |$)/;

export const largeResultRule: Rule = {
  id: 'P3_large_result',
  precedence: 130,
  overrideRisk: 0.3,

  shorten({ call, threshold }, { text }, originalPath) {
    const bytes = byteLength(text);
    if (bytes <= Math.max(threshold, 2 * END_BYTES)) return undefined;
    if (countLines(text) > MAX_LINES || isReadThroughout(call, text)) return undefined;

    const headEnd = endOfHead(text);
    const tailStart = startOfTail(text);
    const middle = text.slice(headEnd, tailStart);
    const cutsLine = text[headEnd - 1] !== '\n' || text[tailStart - 1] !== '\n';
    const lines = linesOf(middle);
    const errors = [...new Set(lines.filter((line) => isTrouble(withoutColour(line))))].map(
      excerpt,
    );
    const amount = cutsLine ? plural(byteLength(middle), 'byte') : plural(lines.length, 'line');
    const but = errors.length > 0 ? ', but for what may be errors, below' : '';

    const shortened = [
      text.slice(0, headEnd).replace(/\n$/, ''),
      notice(`${amount} left out${but}. Whole result: ${originalPath}`),
      ...(errors.length > 0 ? [...errors, notice('the end follows')] : []),
      text.slice(tailStart),
    ].join('\n');
    // No error line is dropped, so a result that is mostly errors stays whole.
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

function excerpt(line: string): string {
  if (line.length <= MAX_ERROR_LENGTH) return line;
  const start = clip(line, Math.max(0, troubleAt(line) - EXCERPT_LENGTH / 3)).length;
  return `${clip(line.slice(start), EXCERPT_LENGTH)}\n${notice('line above is an excerpt')}`;
}

/** At a line break, unless that would leave under a quarter of the room used. */
function endOfHead(text: string): number {
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(END_BYTES));
  const lineEnd = text.lastIndexOf('\n', read - 1) + 1;
  return lineEnd > read / 4 ? lineEnd : read;
}

function startOfTail(text: string): number {
  const bytes = Buffer.from(text.slice(-END_BYTES - 1)).subarray(-END_BYTES);
  const firstCharacter = bytes.findIndex((byte) => (byte & 0xc0) !== 0x80);
  const length = bytes.toString('utf8', firstCharacter).length;
  const start = text.length - length;
  const lineStart = text.indexOf('\n', start - 1) + 1;
  return lineStart > 0 && text.length - lineStart > length / 4 ? lineStart : start;
}
