import type { LogFilter } from '../filter.ts';

export const make: LogFilter = {
  // A dry run, or a verbose one, is for the very commands that would be cut.
  command: /^g?make(?!.* (?:-n|--dry-run|V=1|VERBOSE=1)\b)(?: |$)/,
  signature: /^g?make(?:\[\d+\])?: \*\*\* |^\[ *\d+%\] Built target /,
  noise: [
    /^g?make\[\d+\]: (?:Leaving directory|Nothing to be done for) '/,
    /^\[ *\d+%\] Built target \S+$/,
  ],
  headings: [
    /^g?make(?:\[\d+\])?: Entering directory '/,
    /^(?:cc|gcc|g\+\+) (?:.* )?-c |^\[ *\d+%\] (?:Building|Linking) (?:C|CXX) [a-z ]+ \S+$/,
  ],
};
