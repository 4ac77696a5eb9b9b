import type { LogFilter } from '../filter.ts';

export const pytest: LogFilter = {
  command: /^pytest(?: |$)/,
  signature: /^=+ test session starts =+$|^\S+\.py::\S+ (?:PASSED|FAILED)\b/,
  passes: [
    /^\S+\.py::.* PASSED(?: +\[ *\d+%\])?$/,
    /^(?:\[gw\d+\] \[ *\d+%\] )?PASSED \S+\.py::/,
    /^(?:\S+\.py )?\.+ +\[ *\d+%\]$/,
  ],
  noise: [
    /^=+ test session starts =+$/,
    /^(?:cachedir|plugins|benchmark|asyncio): /,
    /^hypothesis profile /,
    /^-- Docs: https:/,
  ],
  report: {
    from: /^=+ (?:FAILURES|ERRORS) =+$/,
    until: /^=+ (?:warnings summary|short test summary info|\d+ \w+.*) =+$/,
  },
};
