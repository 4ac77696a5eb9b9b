import type { LogFilter } from '../filter.ts';

export const go: LogFilter = {
  command: /^go (?:test|build|vet|mod|get|install|generate)\b/,
  signature: /^=== RUN {3}|^\s*--- (?:PASS|FAIL): |^(?:ok {2}|FAIL|\? {3})\t|^go: downloading /,
  passes: [
    // A subtest has a slash for each indent. A result that a test's message quotes has too few.
    /^(?:--- PASS: | {4}--- PASS: [^\s/]+\/| {8,}--- PASS: (?:[^\s/]+\/){2})\S+ \([\d.]+s\)$/,
    /^ok {2}\t\S+\t\(cached\)$/,
  ],
  noise: [/^\? {3}\t\S+\t\[no test files\]$/, /^go: downloading \S+ v\S+$/, /^PASS$/],
  headings: [/^=== (?:RUN|PAUSE|CONT|NAME) +\S+$/],
  frames: [
    /^(?:(?:testing|runtime)\.\S+|panic)\(.*\)$|^created by (?:testing|runtime)\./,
    /^\t\S*\/src\/(?:testing|runtime)\/\w+\.(?:go|s):\d+/,
  ],
};
