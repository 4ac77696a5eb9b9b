import type { LogFilter } from '../filter.ts';

export const vitest: LogFilter = {
  command: /^vitest(?: |$)/,
  signature: /^ RUN +v\d+\.\d|^ Test Files {2}\d/,
  // A file with a skipped test is ticked too, as "(2 tests | 1 skipped)".
  passes: [/^ ✓ .* \(\d+ tests?\) \d+ms$/, /^(?: ✓ \S.* > | {3,}✓ ).* \d+ms$/],
  noise: [/^ {3}Start at {2}[\d:]+$/],
  frames: [/^ ❯ (?:\S+ )?\S*node_modules\/\S+:\d+:\d+$/],
  report: [
    { from: /^⎯+ (?:Failed|Unhandled) /, until: /^ Test Files {2}/ },
    { from: /^std(?:out|err) \| /, until: /^$/ },
  ],
};
