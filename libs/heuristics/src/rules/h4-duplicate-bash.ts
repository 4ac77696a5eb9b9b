import { resolve } from 'node:path';
import { buildKind } from '../shell/builds.ts';
import { notice } from '../text/notice.ts';
import { repeatedCallRule } from './repeated-call.ts';

/** Signs that a run was cut short, or failed for a reason that lies outside the project. */
const TRANSIENT_FAILURE =
  /^Exit code (?:12[4-9]|1[3-9]\d)|timed out|interrupted|out of memory|download|network|connection|\block\b/im;

export const duplicateBash = repeatedCallRule({
  id: 'H4_duplicate_bash',
  precedence: 30,
  builds: true,

  rootsOf({ sole }) {
    if (!sole || !buildKind(sole.argv)) return undefined;
    const outside = sole.argv
      .slice(1)
      .map((word) => word.slice(word.indexOf('=') + 1))
      .filter((word) => /^(\/|\.\.)/.test(word));
    return [sole.cwd, ...outside.map((path) => resolve(sole.cwd, path))];
  },

  isRepeatable({ sole }, { failed, text }) {
    return !failed || (buildKind(sole?.argv ?? []) === 'check' && !TRANSIENT_FAILURE.test(text));
  },

  reason: ({ failed }) =>
    notice(
      `not run. No project file has changed since this command ${failed ? 'FAILED' : 'succeeded'} earlier, and that output is still above. Repeat the call to run it anyway.`,
    ),
});
