import type { ProjectFile } from '../../host.ts';

/** Everything that failed in one run. */
export interface Failures {
  /** The tests, or test files, as the runner selects them. */
  tests: string[];
  /** The files that hold them, relative to the folder of the run, where the runner names them. */
  files: string[];
  /** The arguments that select them, unquoted. */
  args: string[];
}

/** A project, with its files sorted by what they are to one runner. */
export interface TestProject {
  cwd: string;
  configs: ProjectFile[];
  tests: ProjectFile[];
  sources: ProjectFile[];
}

export interface TestRunner {
  /** The words that start it. */
  command: readonly string[];
  /** The arguments that leave a run whole. With any other, the model has chosen its own scope. */
  wholeRunArgument: RegExp;
  /** A line at which the report of a failure starts. */
  report: RegExp;
  /** The names of the files that it takes settings from, and of its language's files. */
  configName: RegExp;
  sourceName: RegExp;
  /** Undefined unless the run came to its end, and the failures read are all that its summary counts. */
  failuresIn(lines: readonly string[]): Failures | undefined;
  /** False at any sign that these tests could end otherwise when they run without the rest. */
  canRunAlone(failures: Failures, project: TestProject): boolean;
}

/** The groups of the only line that matches. A second one may be a test's own output. */
export function onlyMatch(lines: readonly string[], pattern: RegExp): string[] | undefined {
  const [match, ...others] = lines.flatMap((line) => {
    const groups = pattern.exec(line)?.slice(1);
    return groups ? [groups] : [];
  });
  return others.length === 0 ? match : undefined;
}

/** `2 failed, 3 passed` as a map. Undefined if it counts anything but the given kinds. */
export function countsIn(summary: string, kinds: readonly string[]) {
  const counts = new Map<string, number>();
  for (const part of summary.split(/, | \| /)) {
    const [, count, kind = ''] = /^(\d+) (\w+)$/.exec(part) ?? [];
    if (!kinds.includes(kind)) return undefined;
    counts.set(kind, Number(count));
  }
  return counts;
}

export const anyHolds = (files: readonly ProjectFile[], ...patterns: RegExp[]) =>
  files.some((file) => patterns.some((pattern) => pattern.test(file.text())));

/** No runner takes such a path for an option, a file of options or a place outside its folder. */
export const isPlainPath = (path: string) =>
  /^[\p{L}\p{N}_][^\p{C}'\\:!\uFFFD]*$/u.test(path) && !path.includes('../');
