import type { LogFilter } from '../filter.ts';

export const eslint: LogFilter = {
  command: /^eslint(?: |$)/,
  signature: /^✖ \d+ problems? \(\d+ errors?, |^ +\d+:\d+ +(?:error|warning) {2}/,
  headings: [/^(?:\/|[A-Z]:\\)\S+\.(?:[cm]?[jt]sx?|vue|svelte)$/],
  warnings: { line: /^ +\d+:\d+ +warning .* (\S+)$/, error: /^ +\d+:\d+ +error / },
};
