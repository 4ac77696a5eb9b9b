import type { LogFilter } from '../filter.ts';

export const cargo: LogFilter = {
  command: /^cargo /,
  signature:
    /^ +(?:Compiling|Checking) \S+ v\d|^test result: (?:ok|FAILED)\. |^running \d+ tests?$/,
  passes: [/^test \S+(?: - should panic| - (?:\S+ )?\(line \d+\))? \.\.\. ok$/],
  noise: [
    /^ +(?:Compiling|Checking|Downloaded|Fresh|Documenting) \S+ v\d\S*(?: \(.*\))?$/,
    /^ +(?:Downloading crates \.\.\.|Updating \S+ index)$/,
    /^running \d+ tests?$/,
  ],
  frames: [/^ +\d+: (?:std|core|__rustc)::/, /^ +at \/rustc\//],
  report: [{ from: /^---- .* stdout ----$/, until: /^test result: (?:ok|FAILED)\. \d+ passed; / }],
};
