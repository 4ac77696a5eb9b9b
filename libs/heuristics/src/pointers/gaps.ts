import { notice, plural } from '../text/notice.ts';
import { describeRanges } from '../text/ranges.ts';
import { partOfRun, type Run } from './runs.ts';
import type { Seen } from './seen.ts';

/** Lines to leave out, counted from 0, and what to say in their place. */
export interface Gap {
  at: number;
  count: number;
  note?: string;
}

/** A shorter result. It is true only while each of its sources is in the agent's context. */
export interface Draft {
  text: string;
  sources: Seen[];
}

/** Lines kept at each end of a run, by which the model finds it in the earlier text. */
const EDGE_LINES = 2;
/** A shorter run would not pay for its pointer. */
const MIN_POINTED_LENGTH = 160;

export const spanOf = (first: number, count: number) =>
  describeRanges([[first, first + count - 1]]);

export const lengthOf = (lines: readonly string[], { at, count }: Gap) =>
  lines.slice(at, at + count).reduce((sum, line) => sum + line.length + 1, 0);

/** What of each run is worth a pointer, without its edges and without the lines that must stay. */
export function pointable(
  lines: readonly string[],
  runs: readonly Run[],
  mustStay: (line: string, at: number) => boolean = () => false,
): Run[] {
  const parts: Run[] = [];
  for (const run of runs) {
    const end = run.at + run.count - EDGE_LINES;
    let from = run.at + EDGE_LINES;
    for (let at = from; at <= end; at++) {
      if (at < end && !mustStay(lines[at] ?? '', at)) continue;
      parts.push(partOfRun(run, from, at));
      from = at + 1;
    }
  }
  return parts.filter((part) => lengthOf(lines, part) >= MIN_POINTED_LENGTH);
}

/** Says where each run stands in its source. `lead` says what the run is in the present text. */
export function pointersTo(runs: readonly Run[], lead: (run: Run) => string): Gap[] {
  return runs.map((run, index) => {
    const { at, count, source, sourceAt } = run;
    const name = runs[index - 1]?.source === source ? 'the same' : source.name;
    const span = spanOf(source.first + sourceAt, count);
    return { at, count, note: `${lead(run)} = lines ${span} of ${name}` };
  });
}

/** Marks the places where lines have gone and none have come, which would otherwise not show. */
export function removalsBetween(runs: readonly Run[], pointed: readonly Run[]): Gap[] {
  const sources = new Set(sourcesOf(pointed));
  return runs.flatMap((run, index) => {
    const before = runs[index - 1];
    if (before?.source !== run.source || before.at + before.count !== run.at) return [];
    const gone = run.sourceAt - before.sourceAt - before.count;
    if (gone <= 0 || !sources.has(run.source)) return [];
    return [{ at: run.at, count: 0, note: `${plural(gone, 'earlier line')} no longer here` }];
  });
}

/** The lines with the gaps cut out. Gaps must not overlap. */
export function withGaps(lines: readonly string[], gaps: readonly Gap[]): string[] {
  const pieces: string[][] = [];
  let next = 0;
  for (const { at, count, note } of gaps.toSorted((a, b) => a.at - b.at || a.count - b.count)) {
    pieces.push(lines.slice(next, at), note === undefined ? [] : [notice(note)]);
    next = at + count;
  }
  return [...pieces.flat(), ...lines.slice(next)];
}

export const sourcesOf = (runs: readonly Run[]) => [...new Set(runs.map((run) => run.source))];
