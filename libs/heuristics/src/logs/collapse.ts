import type { Cuts } from './apply-filters.ts';
import { commonShapes, MIN_ALIKE, oddAmong } from './common-lines.ts';
import type { LogLine } from './log-lines.ts';
import { placesBy } from './shape.ts';
import { CONTEXT_LINES } from './surroundings.ts';
import { isTrouble } from './trouble.ts';

/** Rows of a table are same-shaped too, so a line must open as a log's would: time, level or verb. */
const LOG_OPENINGS = [
  /^.{0,24}\d\d:\d\d:\d\d[\d.,:+Z-]*\]?\s+\S.*\p{L}{2}/u,
  /^\W{0,3}(?:level=)?(?:trace|debug|info|notice)\b/i,
  /^\s*(?:[[(] *\d+(?:\/\d+|%)[\])]|[A-Za-z][a-z]+(?:ing|ed) |(?:GET|POST|PUT|DELETE) \/)/,
];

/** Cuts each line that is exactly the one before it. */
export function cutRepeats(lines: readonly LogLine[], cuts: Cuts): void {
  for (const [at, line] of lines.entries()) {
    const follows = cuts[at - 1] === undefined || cuts[at - 1] === 'repeat';
    if (follows && line.text === lines[at - 1]?.text) cuts[at] ??= 'repeat';
  }
}

/** In each run of log lines, cuts those that differ from many others only in numbers and ids. */
export function cutSimilar(lines: readonly LogLine[], cuts: Cuts): void {
  const texts = lines.map((line, at) => (!cuts[at] && opensAsLog(line) ? line.text : ''));
  const common = commonShapes(texts).filter(([first = 0]) => texts[first] !== '');
  if (common.length === 0) return;

  const troubled = lines.map((line, at) => !cuts[at] && isTrouble(line.text));
  let run = 0;
  const runs = lines.map((_, at) => {
    if (cuts[at]) return undefined;
    const near = troubled.slice(Math.max(0, at - CONTEXT_LINES), at + CONTEXT_LINES + 1);
    // The marker of a repeat points at the line above it, which must therefore stay.
    const endsRun = near.includes(true) || cuts[at + 1] === 'repeat' || texts[at] === '';
    if (endsRun) run++;
    return endsRun ? undefined : run;
  });
  for (const shape of common) {
    const inRuns = shape.filter((at) => runs[at] !== undefined);
    for (const places of placesBy(inRuns, (at) => String(runs[at])).values()) {
      cutAlike(
        texts,
        cuts,
        places.flatMap((place) => inRuns[place] ?? []),
      );
    }
  }
}

const opensAsLog = ({ start, body }: LogLine) =>
  LOG_OPENINGS.some((opening) => opening.test(start) || opening.test(body));

function cutAlike(texts: readonly string[], cuts: Cuts, alike: readonly number[]): void {
  if (alike.length < MIN_ALIKE) return;
  const odd = oddAmong(texts, alike);
  for (const at of alike.slice(1, -1)) if (!odd.has(at)) cuts[at] = 'similar';
}
