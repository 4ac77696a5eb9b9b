import { isTrouble } from '../logs/trouble.ts';
import { linesOf } from '../text/lines.ts';
import { notice, plural } from '../text/notice.ts';
import type { ToolResult } from '../tool-call.ts';
import { fingerprints } from '../pointers/fingerprints.ts';
import {
  lengthOf,
  pointable,
  pointersTo,
  removalsBetween,
  sourcesOf,
  withGaps,
} from '../pointers/gaps.ts';
import type { Draft } from '../pointers/gaps.ts';
import { RunFinder } from '../pointers/runs.ts';
import type { Seen } from '../pointers/seen.ts';

/** An output that is mostly new is better served by the rule for its kind. */
const MIN_REPEATED_SHARE = 0.5;

/** One pointer for a result that equals an earlier text. A command's error lines stay. */
export function exactRepeat(
  result: ToolResult,
  sources: readonly Seen[],
  originalPath?: string,
): Draft | undefined {
  const lines = linesOf(result.text);
  const prints = fingerprints(lines);
  const source = sources.find((text) => text.first === 1 && text.prints === prints);
  if (!source) return undefined;

  const isSource = result.lines !== undefined || source.isDiff;
  const kept = lines.filter(
    (line, at) => (result.failed && at === 0) || (!isSource && isTrouble(line)),
  );
  const among = kept.length > 0 ? ', among them those above' : '';
  const copy = originalPath === undefined ? '' : ` Copy: ${originalPath}`;
  const pointer = notice(`exactly the ${lines.length} lines of ${source.name}${among}.${copy}`);
  return { text: [...kept, pointer].join('\n'), sources: [source] };
}

/** The output of a call that was made before, with pointers for what has not changed. */
export function repeatedOutput(
  text: string,
  sources: readonly Seen[],
  originalPath: string,
): Draft | undefined {
  const lines = linesOf(text);
  const runs = new RunFinder(sources).find(lines);
  const pointed = pointable(lines, runs, isTrouble);
  const repeated = pointed.reduce((sum, run) => sum + lengthOf(lines, run), 0);
  if (repeated < text.length * MIN_REPEATED_SHARE) return undefined;

  const gaps = [
    ...pointersTo(pointed, ({ count }) => plural(count, 'line')),
    ...removalsBetween(runs, pointed),
  ];
  const end = notice(`= stands for lines that you already have. Copy: ${originalPath}`);
  return { text: [...withGaps(lines, gaps), end].join('\n'), sources: sourcesOf(pointed) };
}
