import type { LogFilter } from '../filter.ts';

export const go: LogFilter = {
  command: /^go (?:test|build|vet|mod|get|install|generate)\b/,
  signature: /^=== RUN {3}|^\s*--- (?:PASS|FAIL): |^(?:ok {2}|FAIL|\? {3})\t|^go: downloading /,
  passes: [/^\s*--- PASS: /, /^ok {2}\t\S+\t\(cached\)$/],
  noise: [/^\? {3}\t\S+\t\[no test files\]$/, /^go: downloading /, /^PASS$/],
  headings: [/^=== (?:RUN|PAUSE|CONT|NAME) +\S+$/],
  frames: [
    /^(?:created by )?(?:testing|runtime)\.[\w(]|^panic\(\{/,
    /^\t\S*\/src\/(?:testing|runtime)\/\w+\.(?:go|s):\d+/,
  ],
};
