import type { LogFilter } from '../filter.ts';

const PASSED_FILE = /^(?:PASS| PASS ) .*\.[cm]?[jt]sx?(?: \([\d.]+ s\))?$/;

export const jest: LogFilter = {
  command: /^jest(?: |$)/,
  signature: /^Test Suites: .*\d+ total$|^(?:PASS|FAIL) \S+\.[cm]?[jt]sx?$/,
  passes: [PASSED_FILE, /^(?: {2})+✓ /],
  noise: [/^Snapshots: +0 total$/, /^Ran all test suites\.$/],
  // What a passing file printed follows its name.
  headings: [PASSED_FILE],
  frames: [/^\s+at .*node_modules\/.*:\d+:\d+\)?$/],
  report: [{ from: /^ {2}(?:● |console\.\w+$)/, until: /^ ?(?:PASS|FAIL) +\S|^Test Suites: / }],
};
