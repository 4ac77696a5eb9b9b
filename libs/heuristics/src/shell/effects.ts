import { isAbsolute, resolve } from 'node:path';
import { buildKind } from './builds.ts';
import { gitWords, unwrap } from './programs.ts';
import type { Script, SimpleCommand } from './script.ts';
import { findHasAction } from './searches.ts';
import { runsTests } from './test-runners.ts';

const PRINTS_FILES = new Set(['cat', 'head', 'tail', 'sed', 'nl', 'awk', 'bat', 'less', 'more']);
const ONLY_LOOKS = new Set(
  `cat head tail nl bat less more ls tree pwd echo printf wc grep egrep fgrep rg cut tr uniq diff
   cmp file stat du df which type basename dirname realpath true test jq date`.split(/\s+/),
);
const GIT_ONLY_LOOKS = new Set(
  'log status diff show blame grep ls-files rev-parse describe shortlog'.split(' '),
);

/** Whether a script may change what a later call sees. Anything not known to be harmless may. */
export function mayWrite(script: Script): boolean {
  return !script.complete || script.commands.some((c) => c.redirected || !isReadOnly(c.argv));
}

function isReadOnly(argv: readonly string[]): boolean {
  const [program = '', ...args] = unwrap(argv);
  if (program === 'git') return GIT_ONLY_LOOKS.has(gitWords(argv)?.[0] ?? '');
  if (program === 'find') return !findHasAction(args);
  if (program === 'sed') return !args.some((word) => /^(-[a-zA-Z]*i|--in-place)/.test(word));
  if (program === 'sort') return !args.some((word) => /^(-[a-zA-Z]*o|--output)/.test(word));
  return ONLY_LOOKS.has(program) || buildKind(argv) !== undefined || runsTests(argv);
}

/** Every operand of a command that prints files, as a path. A few, like a sed script, are none. */
export function printedFiles({ argv, cwd, takesInput }: SimpleCommand): string[] {
  const [program = '', ...args] = unwrap(argv);
  if (!PRINTS_FILES.has(program) || takesInput) return [];
  return args
    .filter((word) => !word.startsWith('-') && (cwd !== undefined || isAbsolute(word)))
    .map((word) => resolve(cwd ?? '', word));
}

/** Whether a script may print a file's own text, from the disk or from git. */
export function mayPrintFiles(script: Script, source: string): boolean {
  // What a loop or a substitution runs is not in `commands`, so there any such word is enough.
  if (!script.complete && source.split(/[^\w-]+/).some((word) => PRINTS_FILES.has(word)))
    return true;
  return script.commands.some(({ argv, takesInput, redirected }) => {
    if (redirected) return false;
    const [subcommand, ...gitArgs] = gitWords(argv) ?? [];
    if (subcommand === 'show') return gitArgs.some((word) => /^[^-]\S*:|^:/.test(word));
    if (subcommand === 'cat-file' || subcommand === 'blame') return true;

    const [program = '', ...args] = unwrap(argv);
    if (program === 'xargs' || program === 'find')
      return args.some((word) => PRINTS_FILES.has(word));
    // At the end of a pipe, `head -50` has no file of its own, while `cat < a` has.
    return PRINTS_FILES.has(program) && (!takesInput || !source.includes('|'));
  });
}
