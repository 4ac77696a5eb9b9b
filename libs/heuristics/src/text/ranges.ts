/** Line numbers, both ends included. */
export type LineRange = [from: number, to: number];

export function subtractRange(ranges: readonly LineRange[], [from, to]: LineRange): LineRange[] {
  return ranges
    .flatMap(([start, end]): LineRange[] => [
      [start, Math.min(end, from - 1)],
      [Math.max(start, to + 1), end],
    ])
    .filter(([start, end]) => start <= end);
}

export const describeRanges = (ranges: readonly LineRange[]) =>
  ranges.map(([from, to]) => (from === to ? `${from}` : `${from}-${to}`)).join(', ');
