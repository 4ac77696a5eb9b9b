import { fingerprints, PRINT_WIDTH, printsAt } from './fingerprints.ts';
import { MIN_RUN_LINES, type Seen } from './seen.ts';

/** Lines of a result that stand, in the same order, in an earlier text. Lines count from 0. */
export interface Run {
  at: number;
  count: number;
  source: Seen;
  sourceAt: number;
}

type RunStart = Pick<Run, 'source' | 'sourceAt'>;

/** Keeps the search linear in text that repeats itself. */
const MAX_STARTS = 4;

/** Earlier texts, indexed by every stretch of lines that is long enough to point at. */
export class RunFinder {
  private readonly starts = new Map<string, RunStart[]>();

  constructor(sources: readonly Seen[]) {
    for (const source of sources) {
      const length = source.prints.length / PRINT_WIDTH;
      for (let sourceAt = 0; sourceAt + MIN_RUN_LINES <= length; sourceAt++) {
        const stretch = printsAt(source.prints, sourceAt, MIN_RUN_LINES);
        const starts = this.starts.get(stretch) ?? [];
        if (starts.length < MAX_STARTS) starts.push({ source, sourceAt });
        this.starts.set(stretch, starts);
      }
    }
  }

  /** Runs in order, none overlapping. `offset` is the index of the first line in its result. */
  find(lines: readonly string[], offset = 0): Run[] {
    if (this.starts.size === 0) return [];
    const prints = fingerprints(lines);
    const runs: Run[] = [];
    for (let at = 0; at + MIN_RUN_LINES <= lines.length;) {
      let longest: Run | undefined;
      for (const start of this.starts.get(printsAt(prints, at, MIN_RUN_LINES)) ?? []) {
        const count = lengthOfRun(prints, at, start);
        if (count > (longest?.count ?? 0)) longest = { ...start, at: at + offset, count };
      }
      if (longest) runs.push(longest);
      at += longest?.count ?? 1;
    }
    return runs;
  }
}

function lengthOfRun(prints: string, at: number, { source, sourceAt }: RunStart): number {
  for (let count = MIN_RUN_LINES; ; count++) {
    const next = printsAt(prints, at + count, 1);
    if (next === '' || next !== printsAt(source.prints, sourceAt + count, 1)) return count;
  }
}

/** The part of a run from line `from` of the result up to, but not including, line `to`. */
export const partOfRun = (run: Run, from: number, to: number): Run => ({
  source: run.source,
  sourceAt: run.sourceAt + from - run.at,
  at: from,
  count: to - from,
});
