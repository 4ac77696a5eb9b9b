import { isAbsolute, resolve } from 'node:path';
import { turnsBack } from '../shell/paths.ts';
import { hasOnlyKnownOptions, searchOf } from '../shell/searches.ts';
import { notice } from '../text/notice.ts';
import { repeatedCallRule } from './repeated-call.ts';

export const redundantSearch = repeatedCallRule({
  id: 'H5_redundant_search',
  precedence: 40,

  scopeOf({ action, cwd, sole }) {
    if (action.kind === 'search') {
      const pattern = action.over === 'names' ? (action.pattern ?? '') : '';
      if (pattern.includes('..') || /[{,][/~]/.test(pattern)) return undefined;
      // A relative pattern can match at any depth, whatever it starts with.
      return scopeIn(cwd, isAbsolute(pattern) ? [fixedPart(pattern)] : [action.path ?? '.']);
    }
    if (!sole || sole.assigns.length > 0) return undefined;
    const paths = hasOnlyKnownOptions(sole.argv) ? searchOf(sole.argv)?.paths : undefined;
    return paths && !paths.some(turnsBack) ? scopeIn(sole.cwd, paths.map(fixedPart)) : undefined;
  },

  isRepeatable: (_call, result) => !result.failed,

  reason: () =>
    notice(
      'not run. Nothing searched has changed since you made this same search, and its result is still above. Repeat the call to run it anyway.',
    ),
});

const scopeIn = (cwd: string, paths: string[]) =>
  paths.some(turnsBack) ? undefined : { roots: paths.map((path) => resolve(cwd, path)) };

/** The part of a path before the first folder or name that holds a wildcard. */
function fixedPart(path: string): string {
  const wildcard = path.search(/[*?[{]/);
  return wildcard === -1 ? path : path.slice(0, path.lastIndexOf('/', wildcard) + 1);
}
