import type { LogFilter } from '../filter.ts';

export const pip: LogFilter = {
  command: /^pip3? (?:install|download|wheel)\b/,
  signature: /^Requirement already satisfied: |^Installing collected packages: /,
  noise: [
    /^Requirement already satisfied: .* \(from /,
    /^ *(?:Downloading|Using cached) \S+\.whl \([\d.]+ \w+\)$/,
    /^ +━+ [\d.]+\/[\d.]+ \w+ /,
    /^ +(?:Installing build|Getting requirements|Preparing metadata|Building wheel) .*: (?:started|finished with status 'done')$/,
    /^Installing collected packages: /,
  ],
  headings: [/^Collecting \S+(?: \(from .*\))?$/],
  report: [{ from: /^ *╰─> \[\d+ lines of output\]$/, until: /^ *\[end of output\]$/ }],
};
