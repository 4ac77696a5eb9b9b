import type { LogFilter } from '../filter.ts';

export const eslint: LogFilter = {
  command: /^eslint(?: |$)/,
  signature: /^✖ \d+ problems? \(\d+ errors?, |^ +\d+:\d+ +(?:error|warning) {2}/,
  headings: [/^\/\S+\.[cm]?[jt]sx?$/],
  warnings: { line: /^ +\d+:\d+ +warning .* {2}(\S+)$/, error: /^ +\d+:\d+ +error / },
};
