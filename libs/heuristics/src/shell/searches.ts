import { unwrap } from './programs.ts';

export interface Search {
  /** What is looked for. */
  pattern: string;
  /** Where, as typed. */
  paths: string[];
}

const FIND_ACTION = /^-(exec|execdir|ok|okdir|delete|fprint.*|fls)$/;
const FIND_BY_CLOCK = /^-([acmB](time|min)|.?newer.*|used)$/;

export const findHasAction = (words: readonly string[]) => words.some((w) => FIND_ACTION.test(w));

/** The search that a command makes, if its result depends on nothing but the files searched. */
export function searchOf(argv: readonly string[]): Search | undefined {
  const [program, ...args] = unwrap(argv);
  if (program === 'find') return findSearch(args);
  if (program === 'rg') return grepSearch(args, /^-[a-zA-Z]*[ABCmgtTMjdrE]$/);
  if (program === 'grep' || program === 'egrep' || program === 'fgrep') {
    return grepSearch(args, /^-[a-zA-Z]*[ABCmdD]$/);
  }
  return undefined;
}

function findSearch(args: string[]): Search | undefined {
  if (findHasAction(args) || args.some((word) => FIND_BY_CLOCK.test(word))) return undefined;
  if (/^-([HLPEXOD]|files0-from)/.test(args[0] ?? '')) return undefined;
  const firstTest = args.findIndex((word) => /^[-(!]/.test(word));
  const paths = firstTest === -1 ? args : args.slice(0, firstTest);
  return { pattern: args.slice(paths.length).join(' '), paths: paths.length > 0 ? paths : ['.'] };
}

const LONG_WITH_VALUE =
  /^--(include|exclude|exclude-dir|glob|iglob|type|type-not|max-count|max-depth|(after-|before-)?context|sort)$/;
const READS_OTHER_FILES = /^(-[a-zA-Z]*f|--(file|exclude-from|ignore-file|pre)(=.*)?)$/;

const PLAIN_LONG =
  /^--(|recursive|line-number|ignore-case|smart-case|fixed-strings|extended-regexp|word-regexp|invert-match|files-with(out)?-match(es)?|count|only-matching|(no|with)-filename|(no-)?heading|hidden|no-ignore|multiline|regexp|colou?r=\w+)$/;
const FIND_LOOKS_ELSEWHERE = /^-(-|f|samefile|files0-from|printf|ls|fstype|no(user|group))$/;

/** An option that we do not know may take the next word, so that the paths are not what they seem. */
export function hasOnlyKnownOptions(argv: readonly string[]): boolean {
  const [program, ...args] = unwrap(argv);
  if (program === 'find') return !args.some((word) => FIND_LOOKS_ELSEWHERE.test(word));
  return args.every((word) =>
    word.startsWith('--')
      ? PLAIN_LONG.test(word) || LONG_WITH_VALUE.test(word.replace(/=.*/s, ''))
      : !/^-[a-zA-Z]*[ef]./.test(word),
  );
}

function grepSearch(args: string[], shortWithValue: RegExp): Search | undefined {
  const patterns: string[] = [];
  const operands: string[] = [];
  for (let at = 0; at < args.length; at++) {
    const word = args[at] ?? '';
    if (word === '--') {
      operands.push(...args.slice(at + 1));
      break;
    }
    if (READS_OTHER_FILES.test(word) || /^(-e.|--regexp=)/.test(word)) return undefined;
    if (/^(-[a-zA-Z]*e|--regexp)$/.test(word)) patterns.push(args[++at] ?? '');
    else if (shortWithValue.test(word) || LONG_WITH_VALUE.test(word)) at++;
    else if (!word.startsWith('-')) operands.push(word);
  }
  const pattern = patterns.length > 0 ? patterns.join('|') : operands.shift();
  if (pattern === undefined) return undefined;
  return { pattern, paths: operands.length > 0 ? operands : ['.'] };
}
