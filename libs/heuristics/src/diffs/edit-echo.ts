import { withGaps, type Draft } from '../pointers/gaps.ts';
import { linesOf } from '../text/lines.ts';

const ANNOUNCES_SNIPPET = /has been updated\. Here's the result of running `cat -n`/;
const NUMBERED = /^ {0,8}(\d{1,9})[→\t]/;

/** Drops the numbered snippet that older versions of Claude Code print after an Edit or Write. */
export function withoutEcho(text: string, originalPath: string): Draft | undefined {
  const lines = linesOf(text);
  if (!ANNOUNCES_SNIPPET.test(lines[0] ?? '')) return undefined;
  let count = 0;
  while (NUMBERED.test(lines[count + 1] ?? '')) count++;
  if (count === 0) return undefined;

  const [from, to] = [1, count].map((at) => NUMBERED.exec(lines[at] ?? '')?.[1]);
  const note = `snippet of lines ${from}-${to} left out. Copy: ${originalPath}`;
  return { text: withGaps(lines, [{ at: 1, count, note }]).join('\n'), sources: [] };
}
