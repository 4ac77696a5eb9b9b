import type { LogFilter } from '../filter.ts';

export const cargo: LogFilter = {
  command: /^cargo /,
  signature: /^ +(?:Compiling|Checking) \S+ v\d|^test result: |^running \d+ tests?$/,
  passes: [/^test \S.* \.\.\. ok$/, /^ +PASS \[ *[\d.]+s\] /],
  noise: [
    /^ +(?:Compiling|Checking|Downloaded|Fresh|Documenting) \S+ v\d/,
    /^ +(?:Downloading crates|Blocking waiting for file lock|Updating \S+ index)/,
    /^running \d+ tests?$/,
  ],
  frames: [/^ +\d+: (?:std|core|test|__rustc)::/, /^ +at \/rustc\//],
  report: { from: /^---- .* stdout ----$/, until: /^test result: / },
};
