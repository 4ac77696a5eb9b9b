import type { LogFilter } from '../filter.ts';

export const jest: LogFilter = {
  command: /^jest(?: |$)/,
  signature: /^Test Suites: .*\d+ total$|^ ?(?:PASS|FAIL) +\S+\.[cm]?[jt]sx?\b/,
  passes: [/^ ?PASS +\S/, /^\s+[✓√] /],
  noise: [/^Snapshots: +0 total$/, /^Ran all test suites\.$/],
  frames: [/^\s+at .*(?:node_modules[\\/]|node:internal\/)/],
  report: { from: /^\s*● /, until: /^ ?(?:PASS|FAIL) +\S|^Test Suites: / },
};
