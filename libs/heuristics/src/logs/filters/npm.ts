import type { LogFilter } from '../filter.ts';

export const npm: LogFilter = {
  command: /^npm /,
  signature: /^npm (?:warn|WARN|error|ERR!|notice|http) |^added \d+ packages?\b/,
  noise: [
    /^npm http (?:fetch [A-Z]+ [23]\d\d|cache) /,
    /^npm (?:timing|sill|silly|verb|verbose) (?!stack )/,
    /^npm notice(?:$| (?:New \w+ version|Changelog:|To update))/,
    /^\d+ packages? (?:is|are) looking for funding$/,
    /^ {2}run `npm fund` for details$/,
  ],
  warnings: { line: /^npm (?:warn|WARN) (deprecated) /, error: /^npm (?:error|ERR!) / },
};
