import { clip } from '../text/lines.ts';

const MAX_ENTRY_LENGTH = 110;

/** A heading is as deep as its level, and any other line as deep as it is indented. */
const depthOf = (line: string) => /^(?:#+(?= )|\s*)/.exec(line)?.[0].length ?? 0;

/**
 * Real lines under their real numbers. Where there are too many, the outermost are kept, spread
 * evenly over the file.
 */
export function renderOutline(
  lines: readonly string[],
  lineNumbers: readonly number[],
  maxEntries: number,
) {
  const entries = lineNumbers.map((number) => ({ number, text: lines[number - 1] ?? '' }));
  const depths = entries.map(({ text }) => depthOf(text)).sort((a, b) => a - b);
  const lastDepth = depths[maxEntries - 1] ?? Infinity;
  const outer = entries.filter(({ text }) => depthOf(text) < lastDepth);
  const edge = entries.filter(({ text }) => depthOf(text) === lastDepth);
  const room = maxEntries - outer.length;
  const dueBy = (count: number) => Math.floor((count * room) / edge.length);
  const spread = edge.filter((_, at) => dueBy(at + 1) > dueBy(at));

  const shown = [...outer, ...spread].sort((a, b) => a.number - b.number);
  return {
    entries: shown.map(({ number, text }) => {
      const line = text.trimEnd();
      const head = clip(line, MAX_ENTRY_LENGTH);
      return `L${number}: ${head}${head === line ? '' : '…'}`;
    }),
    leftOut: entries.length - shown.length,
  };
}
