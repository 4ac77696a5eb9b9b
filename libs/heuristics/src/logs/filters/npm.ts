import type { LogFilter } from '../filter.ts';

export const npm: LogFilter = {
  command: /^npm /,
  signature: /^npm (?:warn|WARN|error|ERR!|notice|http) |^added \d+ packages?\b/,
  noise: [
    /^npm http (?:fetch GET 200|cache) /,
    /^npm notice(?:$| (?:New \w+ version of npm |Changelog: \S+\/npm\/cli\/|To update run: npm ))/,
    /^\d+ packages? (?:is|are) looking for funding$/,
    /^ {2}run `npm fund` for details$/,
  ],
  warnings: { line: /^npm (?:warn|WARN) (deprecated) /, error: /^npm (?:error|ERR!) / },
};
