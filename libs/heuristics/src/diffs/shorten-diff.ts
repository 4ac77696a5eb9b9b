import { pointable, pointersTo, removalsBetween, sourcesOf, withGaps } from '../pointers/gaps.ts';
import type { Draft, Gap } from '../pointers/gaps.ts';
import { RunFinder, type Run } from '../pointers/runs.ts';
import { MIN_RUN_LINES, type Seen } from '../pointers/seen.ts';
import { linesOf } from '../text/lines.ts';
import { notice, plural } from '../text/notice.ts';
import { parseDiff, stretchesOf, type FileDiff } from './parse.ts';
import { bodyGap, contextGaps } from './trim.ts';

/** How the notice starts when a diff points at nothing, and so can be pointed at itself. */
export const TRIMMED_DIFF = 'trimmed diff';

const KINDS: Record<string, string> = { '+': 'added', '-': 'removed', ' ': 'context' };

/** A git diff without its redundant lines, and with pointers for what the agent has seen. */
export function shortenDiff(
  text: string,
  sources: readonly Seen[],
  { command, originalPath }: { command: string; originalPath: string },
): Draft | undefined {
  const lines = linesOf(text);
  const files = parseDiff(lines);
  const gaps: Gap[] = files.flatMap((file) => {
    const body = bodyGap(lines, file, command);
    const headers = file.redundant.map((at) => ({ at, count: 1 }));
    return [...headers, ...(body ? [body] : contextGaps(lines, file, command))];
  });

  // Only lines inside hunks are pointed at, so every file and hunk header stays in view.
  const isFree = new Uint8Array(lines.length);
  const mark = (value: number) => (part: Gap) => isFree.fill(value, part.at, part.at + part.count);
  const isTaken = (_: string, at: number) => !isFree[at];
  files.flatMap((file) => file.hunks).forEach(mark(1));
  gaps.forEach(mark(0));

  const runs = new RunFinder(sources.filter((source) => source.isDiff)).find(lines);
  const inDiffs = pointable(lines, runs, isTaken);
  inDiffs.forEach(mark(0));
  const fileSources = groupByFileName(sources);
  const inFiles = pointable(
    lines,
    files.flatMap((file) => runsInFile(lines, file, fileSources)),
    isTaken,
  );
  inFiles.forEach(mark(0));

  const pointed = [...inDiffs, ...inFiles].sort((a, b) => a.at - b.at);
  const lead = ({ at, count, source }: Run) =>
    plural(count, source.isDiff ? 'line' : `${KINDS[lines[at]?.[0] ?? '']} line`);
  const removals = removalsBetween(runs, inDiffs).filter(({ at }) => isFree[at]);
  const all = [...gaps, ...pointersTo(pointed, lead), ...removals];
  if (all.length === 0) return undefined;

  const kind = pointed.length > 0 ? '= stands for lines that you already have' : TRIMMED_DIFF;
  const headers = files.some(({ redundant }) => redundant.length > 0)
    ? '; redundant file headers left out'
    : '';
  const end = notice(`${kind}${headers}. Copy: ${originalPath}`);
  return { text: [...withGaps(lines, all), end].join('\n'), sources: sourcesOf(pointed) };
}

function groupByFileName(sources: readonly Seen[]): Map<string, Seen[]> {
  const groups = new Map<string, Seen[]>();
  for (const source of sources.filter(({ isDiff }) => !isDiff)) {
    const name = fileNameOf(source.topic);
    groups.set(name, [...(groups.get(name) ?? []), source]);
  }
  return groups;
}

const fileNameOf = (path: string) => path.split(/[\\/]/).at(-1) ?? '';

/** Lines of one sign that the agent has read or written in the file itself. */
function runsInFile(lines: readonly string[], file: FileDiff, sources: Map<string, Seen[]>): Run[] {
  const { path } = file;
  if (path === undefined) return [];
  const candidates = (sources.get(fileNameOf(path)) ?? []).filter(({ topic }) =>
    topic.replaceAll('\\', '/').endsWith(`/${path}`),
  );
  // With two files that the path could mean, "this file" in a pointer would be ambiguous.
  if (new Set(candidates.map(({ topic }) => topic)).size !== 1) return [];
  // A log holds one file many times, and indexing it for each would not be linear.
  sources.set(
    fileNameOf(path),
    (sources.get(fileNameOf(path)) ?? []).filter((source) => !candidates.includes(source)),
  );

  const finder = new RunFinder(candidates);
  return file.hunks
    .flatMap((hunk) => stretchesOf(lines, hunk))
    .filter(({ count, sign }) => count >= MIN_RUN_LINES && sign in KINDS)
    .flatMap(({ at, count }) => {
      const unsigned = lines.slice(at, at + count).map((line) => line.slice(1));
      return finder.find(unsigned, at);
    });
}
