import { clip } from '../text/lines.ts';

const MAX_ENTRIES = 80;
const MAX_ENTRY_LENGTH = 110;

const indentOf = (line: string) => line.length - line.trimStart().length;

/**
 * Real lines under their real numbers. Where there are too many, the outermost are kept, spread
 * evenly over the file.
 */
export function renderOutline(lines: readonly string[], lineNumbers: readonly number[]) {
  const entries = lineNumbers.map((number) => ({ number, text: lines[number - 1] ?? '' }));
  const depths = entries.map(({ text }) => indentOf(text)).sort((a, b) => a - b);
  const lastDepth = depths[MAX_ENTRIES - 1] ?? Infinity;
  const outer = entries.filter(({ text }) => indentOf(text) < lastDepth);
  const edge = entries.filter(({ text }) => indentOf(text) === lastDepth);
  const share = (MAX_ENTRIES - outer.length) / edge.length;
  const spread = edge.filter((_, at) => Math.floor((at + 1) * share) > Math.floor(at * share));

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
