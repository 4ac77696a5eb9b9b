import type { LogFilter } from '../filter.ts';

export const pnpm: LogFilter = {
  command: /^pnpm /,
  signature: /^Progress: resolved \d+, reused |^Lockfile is up to date/,
  noise: [
    /^Progress: resolved \d+, reused \d+, downloaded \d+, added \d+$/,
    /^Lockfile is up to date, resolution step is skipped$/,
  ],
};
