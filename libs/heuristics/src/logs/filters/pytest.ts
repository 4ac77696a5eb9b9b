import type { LogFilter } from '../filter.ts';

export const pytest: LogFilter = {
  command: /^pytest(?: |$)/,
  signature: /^=+ test session starts =+$|^\S+\.py::\S+ (?:PASSED|FAILED)\b/,
  passes: [
    // With -s, what a test prints comes between its name and the verdict.
    /^\S+\.py::[^\s[]+(?:\[.*\])? PASSED(?: +\[ *\d+%\])?$/,
    /^(?:\[gw\d+\] \[ *\d+%\] )?PASSED \S+\.py::/,
    /^(?:\S+\.py )?\.+ +\[ *\d+%\]$/,
  ],
  noise: [
    /^=+ test session starts =+$/,
    /^cachedir: \S*\.pytest_cache$/,
    /^plugins: [\w-]+-\d+\.\d/,
    /^(?:asyncio: mode=|benchmark: \S+ \(defaults: |hypothesis profile ')/,
    /^-- Docs: https:\/\/docs\.pytest\.org\//,
  ],
  report: [
    {
      from: /^=+ (?:FAILURES|ERRORS|PASSES) =+$/,
      until:
        /^=+ (?:warnings summary|short test summary info|\d+ (?:failed|passed|error).* in \d.*) =+$/,
    },
  ],
};
