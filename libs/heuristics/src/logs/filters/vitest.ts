import type { LogFilter } from '../filter.ts';

export const vitest: LogFilter = {
  command: /^vitest(?: |$)/,
  signature: /^ (?:RUN|DEV) +v\d+\.\d|^ Test Files {2}\d/,
  passes: [/^\s*✓ /],
  noise: [/^ {3}Start at {2}\d/],
  frames: [/^ ❯ (?:\S+ )?\S*node_modules\/\S+:\d+:\d+$/],
  report: { from: /^⎯+ (?:Failed|Unhandled) /, until: /^ Test Files {2}/ },
};
