/** Lines kept on each side of one that matters. */
export const CONTEXT_LINES = 3;
/** A record names itself within this many lines of its start. */
const RECORD_HEAD_LINES = 6;
const SEPARATOR = /^\s*(?:---)?\s*$/;

/** A plan's `+`, `-` and `~`, and a list's dash, count as indentation. */
const depthOf = (line: string) => line.search(/[^\s+~/-]/);

/**
 * The lines that tell what each of `wanted` belongs to: its neighbours, the start of each block that
 * encloses it, and the start of its record. `replicas: 0` says little without its service's name.
 */
export function withSurroundings(lines: readonly string[], wanted: Iterable<number>): Set<number> {
  const parents: (number | undefined)[] = [];
  const recordStarts: number[] = [];
  const open: { at: number; depth: number }[] = [];
  let recordStart = 0;
  for (const [at, line] of lines.entries()) {
    if (SEPARATOR.test(line)) recordStart = at;
    recordStarts.push(recordStart);
    const depth = depthOf(line);
    while (depth >= 0 && (open.at(-1)?.depth ?? -1) >= depth) open.pop();
    parents.push(open.at(-1)?.at);
    if (depth >= 0) open.push({ at, depth });
  }

  const kept = new Set<number>();
  const keep = (from: number, to: number) => {
    for (let at = from; at <= to; at++) kept.add(at);
  };
  const enclosing = new Set<number>();
  for (const at of wanted) {
    keep(at - CONTEXT_LINES, at + CONTEXT_LINES);
    const start = recordStarts[at] ?? 0;
    keep(start, start + RECORD_HEAD_LINES);
    for (let up = parents[at]; up !== undefined && !enclosing.has(up); up = parents[up]) {
      enclosing.add(up);
      keep(up, up + CONTEXT_LINES);
    }
  }
  return kept;
}
