import type { LogFilter } from './filter.ts';
import { levelOf } from './level.ts';
import { matches, type LogLine } from './log-lines.ts';
import { isTrouble } from './trouble.ts';

/** Why a line can go. */
export type Cut = 'noise' | 'pass' | 'frame' | 'warning' | 'similar' | 'repeat';
/** One entry a line, undefined where the line stays. */
export type Cuts = (Cut | undefined)[];

const WARNINGS_OF_A_KIND = 5;

export function applyFilters(lines: readonly LogLine[], filters: readonly LogFilter[]): Cuts {
  const reported = linesInReports(lines, filters);
  const [noise, passes, frames, headings] = [
    filters.flatMap((filter) => filter.noise ?? []),
    filters.flatMap((filter) => filter.passes ?? []),
    filters.flatMap((filter) => filter.frames ?? []),
    filters.flatMap((filter) => filter.headings ?? []),
  ];

  let afterFrame = false;
  const cuts = lines.map((line, at): Cut | undefined => {
    const isAny = (patterns: RegExp[]) => patterns.some((pattern) => matches(line, pattern));
    const continuesFrames = afterFrame;
    afterFrame = isAny(frames);
    if (afterFrame) return continuesFrames ? 'frame' : undefined;
    // A task runner's prefix can be a level, as in `[ERROR] `.
    if (reported.has(at) || (line.body !== line.start && levelOf(line.start) === 'high')) {
      return undefined;
    }
    // A passing test may well have "error" in its name.
    if (isAny(passes)) return 'pass';
    return isAny(headings) || (isAny(noise) && !isTrouble(line.text)) ? 'noise' : undefined;
  });
  for (const { warnings } of filters) {
    if (warnings) cutWarnings(lines, cuts, warnings);
  }
  restoreHeadings(lines, cuts, headings);
  return cuts;
}

function linesInReports(lines: readonly LogLine[], filters: readonly LogFilter[]): Set<number> {
  const reported = new Set<number>();
  for (const { from, until } of filters.flatMap((filter) => filter.report ?? [])) {
    let inside = false;
    for (const [at, line] of lines.entries()) {
      inside = inside ? !matches(line, until) : matches(line, from);
      if (inside) reported.add(at);
    }
  }
  return reported;
}

function cutWarnings(
  lines: readonly LogLine[],
  cuts: Cuts,
  warnings: NonNullable<LogFilter['warnings']>,
): void {
  // With no error in sight, the warnings are what the run was for.
  if (!lines.some((line) => matches(line, warnings.error))) return;
  const seen = new Map<string, number>();
  for (const [at, line] of lines.entries()) {
    const kind = warnings.line.exec(line.body)?.[1];
    if (kind === undefined) continue;
    const count = (seen.get(kind) ?? 0) + 1;
    seen.set(kind, count);
    if (count > WARNINGS_OF_A_KIND) cuts[at] = 'warning';
  }
}

/** A line that stays keeps the nearest heading of each kind that leads up to it. */
function restoreHeadings(lines: readonly LogLine[], cuts: Cuts, headings: readonly RegExp[]): void {
  const waiting = new Map<RegExp, number>();
  for (const [at, line] of lines.entries()) {
    if (line.body === '' || cuts[at] === 'warning') continue;
    const heading = headings.find((pattern) => matches(line, pattern));
    if (heading) waiting.set(heading, at);
    if (heading && cuts[at]) continue;
    if (!cuts[at]) for (const above of waiting.values()) cuts[above] = undefined;
    waiting.clear();
  }
}
