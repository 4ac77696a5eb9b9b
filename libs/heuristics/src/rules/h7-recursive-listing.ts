import type { Rule } from '../engine/rule.ts';
import { unwrap } from '../shell/programs.ts';
import { findHasAction } from '../shell/searches.ts';
import { linesOf } from '../text/lines.ts';
import { notice, plural } from '../text/notice.ts';

/** Errors, which share the output with the listing, and tree's closing count. */
const ALWAYS_KEPT = /^(?:(?:find|bfs|ls|tree): |\d+ director(?:y|ies)(?:, \d+ files?)?$)/;
const MAX_ERRORS = 10;

export const recursiveListing: Rule = {
  id: 'H7_recursive_listing',
  precedence: 80,
  overrideRisk: 0.2,

  shorten({ call, threshold }, result, originalPath) {
    if (!call.sole || !isUnboundedListing(call.sole.argv)) return undefined;
    const lines = linesOf(result.text);
    const rest = lines.slice(threshold);
    const remarks = rest.filter((line) => ALWAYS_KEPT.test(line)).slice(-MAX_ERRORS);
    const leftOut = rest.length - remarks.length;
    if (leftOut <= 0) return undefined;
    return [
      ...lines.slice(0, threshold),
      notice(`${plural(leftOut, 'more line')} left out. Whole listing: ${originalPath}`),
      ...remarks,
    ].join('\n');
  },
};

function isUnboundedListing(argv: readonly string[]): boolean {
  const [program, ...args] = unwrap(argv);
  if (program === 'ls') return args.some((word) => /^(-[a-zA-Z1]*R|--recursive$)/.test(word));
  // -J, -X and -H make tree print a document, which a cut would break.
  if (program === 'tree') return !args.some((word) => /^-[a-zA-Z]*[LJXH]/.test(word));
  return program === 'find' && !args.includes('-maxdepth') && !findHasAction(args);
}
