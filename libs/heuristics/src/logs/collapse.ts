import type { Cuts } from './apply-filters.ts';
import type { LogLine } from './log-lines.ts';
import { oddRows } from './odd-rows.ts';
import { isTrouble } from './trouble.ts';

/** Rows of a table are same-shaped too, so a line must open as a log's would: time, level or verb. */
const LOG_OPENINGS = [
  /^.{0,24}\d\d:\d\d:\d\d[\d.,:+Z-]*\]?\s+\S.*[A-Za-z]{3}/,
  /^\W{0,3}(?:level=)?(?:trace|debug|info|notice)\b/i,
  /^\s*(?:[[(] *\d+(?:\/\d+|%)[\])]|[A-Za-z][a-z]+(?:ing|ed) |(?:GET|POST|PUT|DELETE) \/)/,
];
const VARIABLE = /\b[0-9a-f]{7,}\b|\d+(?:\.\d+)?/g;
const MIN_ALIKE = 6;
/** Lines kept on each side of one that may report an error. */
const CONTEXT = 3;

/** Cuts each line that is exactly the one before it. */
export function cutRepeats(lines: readonly LogLine[], cuts: Cuts): void {
  for (const [at, line] of lines.entries()) {
    const follows = cuts[at - 1] === undefined || cuts[at - 1] === 'repeat';
    if (follows && line.text === lines[at - 1]?.text) cuts[at] ??= 'repeat';
  }
}

/** In each run of log lines, cuts those that differ from many others only in numbers and ids. */
export function cutSimilar(lines: readonly LogLine[], cuts: Cuts): void {
  const troubled = lines.map((line, at) => !cuts[at] && isTrouble(line.text));
  const shapes = new Map<string, number[]>();
  const endRun = () => {
    for (const alike of shapes.values()) cutAlike(lines, cuts, alike);
    shapes.clear();
  };

  for (const [at, line] of lines.entries()) {
    if (cuts[at]) continue;
    const nearTrouble = troubled.slice(Math.max(0, at - CONTEXT), at + CONTEXT + 1).includes(true);
    // The marker of a repeat points at the line above it, which must therefore stay.
    if (nearTrouble || cuts[at + 1] === 'repeat' || !opensAsLog(line)) {
      endRun();
      continue;
    }
    const shape = line.text.replace(VARIABLE, '0').replace(/ +/g, ' ');
    const alike = shapes.get(shape) ?? [];
    alike.push(at);
    shapes.set(shape, alike);
  }
  endRun();
}

const opensAsLog = ({ start, body }: LogLine) =>
  LOG_OPENINGS.some((opening) => opening.test(start) || opening.test(body));

function cutAlike(lines: readonly LogLine[], cuts: Cuts, alike: readonly number[]): void {
  if (alike.length < MIN_ALIKE) return;
  // One status 500 among the 200s has the same shape as the rest.
  const odd = oddRows(
    alike.map((at) => {
      const values = lines[at]?.text.match(VARIABLE) ?? [];
      return new Map(values.map((value, column) => [String(column), value]));
    }),
  );
  for (const [index, at] of alike.entries()) {
    if (index > 0 && index < alike.length - 1 && !odd.has(index)) cuts[at] = 'similar';
  }
}
