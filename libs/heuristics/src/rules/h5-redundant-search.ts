import { resolve } from 'node:path';
import { searchOf } from '../shell/searches.ts';
import { notice } from '../text/notice.ts';
import { repeatedCallRule } from './repeated-call.ts';

export const redundantSearch = repeatedCallRule({
  id: 'H5_redundant_search',
  precedence: 40,
  builds: false,

  rootsOf({ action, cwd, sole }) {
    if (action.kind === 'search') {
      const below = action.over === 'names' ? fixedPart(action.pattern ?? '') : '';
      return [resolve(cwd, action.path ?? '.', below)];
    }
    return sole && searchOf(sole.argv)?.paths.map((path) => resolve(sole.cwd, fixedPart(path)));
  },

  isRepeatable: (_call, result) => !result.failed,

  reason: () =>
    notice(
      'not run. Nothing searched has changed since you made this same search, and its result is still above. Repeat the call to run it anyway.',
    ),
});

/** The part of a path before the first folder or name that holds a wildcard. */
function fixedPart(path: string): string {
  const wildcard = path.search(/[*?[{]/);
  return wildcard === -1 ? path : path.slice(0, path.lastIndexOf('/', wildcard) + 1);
}
