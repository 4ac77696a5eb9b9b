import type { LogFilter } from '../filter.ts';

export const bun: LogFilter = {
  command: /^bun /,
  signature: /^bun (?:test|install|add) v\d|^\((?:pass|fail)\) /,
  passes: [/^\(pass\) /],
  noise: [/^Resolving dependencies$/, /^Resolved, downloaded and extracted \[\d+\]$/],
};
