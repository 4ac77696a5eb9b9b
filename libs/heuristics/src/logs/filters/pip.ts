import type { LogFilter } from '../filter.ts';

export const pip: LogFilter = {
  command: /^(?:uv )?pip3? (?:install|download|wheel)\b/,
  signature: /^Requirement already satisfied: |^Installing collected packages: /,
  noise: [
    /^Requirement already satisfied: .* \(from /,
    /^\s*(?:Downloading|Using cached) \S+ \([\d.]+ \w+\)$/,
    /^\s*━+ /,
    /^ +(?:Installing build|Getting requirements|Preparing|Building wheel).*(?:\.\.\. done|started|status 'done')$/,
    /^Installing collected packages: /,
    /^\[notice\] (?:A new release|To update)/,
  ],
  headings: [/^Collecting \S/],
};
