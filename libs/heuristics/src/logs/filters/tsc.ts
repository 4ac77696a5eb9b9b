import type { LogFilter } from '../filter.ts';

export const tsc: LogFilter = {
  command: /^(?:vue-)?tsc(?: |$)/,
  signature: /^\S+(?:\(\d+,\d+\):|:\d+:\d+ -) error TS\d+: /,
  noise: [/^\s+~+$/, /^\[?[\d:]+(?:\s[AP]M)?(?:\]| -) Project '[^']+' is (?:up to|out of) date/],
  headings: [/^\[?[\d:]+(?:\s[AP]M)?(?:\]| -) Building project '/],
};
