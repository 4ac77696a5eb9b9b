import { linesOf } from '../text/lines.ts';
import { notice } from '../text/notice.ts';
import {
  pointable,
  pointersTo,
  removalsBetween,
  sourcesOf,
  spanOf,
  withGaps,
} from '../pointers/gaps.ts';
import type { Draft } from '../pointers/gaps.ts';
import { RunFinder } from '../pointers/runs.ts';
import type { Seen } from '../pointers/seen.ts';

/**
 * A whole read, with pointers for what the agent has seen of the file. Every line is either shown
 * or pointed at, in order, so the present text can be told exactly.
 */
export function repeatedFile(
  text: string,
  sources: readonly Seen[],
  { originalPath, maxShownLines }: { originalPath: string; maxShownLines: number },
): Draft | undefined {
  const lines = linesOf(text);
  const runs = new RunFinder(sources).find(lines);
  const pointed = pointable(lines, runs);
  const shownLines = pointed.reduce((left, { count }) => left - count, lines.length);
  if (pointed.length === 0 || shownLines > maxShownLines) return undefined;

  const gaps = [
    ...pointersTo(pointed, ({ at, count }) => `L${spanOf(at + 1, count)}`),
    ...removalsBetween(runs, pointed),
  ];
  const numbered = lines.map((line, at) => `L${at + 1}: ${line}`);
  const head = notice(
    `all ${lines.length} lines as they are now, with = for lines that you already have. Go by the L numbers, not the margin. Copy: ${originalPath}`,
  );
  return { text: [head, ...withGaps(numbered, gaps)].join('\n'), sources: sourcesOf(pointed) };
}
