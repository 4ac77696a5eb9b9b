import type { ParsedCall } from '../engine/parsed-call.ts';
import { gitWords, unwrap } from '../shell/programs.ts';
import { searchOf } from '../shell/searches.ts';

/** What a search asked for, as far as that tells how to read its output. */
export interface SearchRequest {
  /** The longest plain word of each alternative in the pattern, in lower case. */
  terms: string[];
  listsFiles: boolean;
  hasContext: boolean;
}

const GREPS = new Set(['grep', 'egrep', 'fgrep', 'rg']);
/** Programs whose output cannot be taken for matches, as a compiler's `a.c:1: error` can. */
const UNLIKE_MATCHES = new Set('echo printf pwd ls wc find which true test file'.split(' '));
/** Programs that pass whole lines on. */
const FILTERS = new Set([...GREPS, 'head', 'tail', 'sort', 'uniq', 'cat', 'tee', 'wc', 'cut']);
const CONTEXT_OPTION = /^(-[a-zA-Z]*[ABC]\d*|-\d+|--(after-|before-|function-)?context(=.*)?)$/;
const MAX_TERMS = 16;

export function searchRequestOf(call: ParsedCall): SearchRequest | undefined {
  const { action } = call;
  if (action.kind === 'search') {
    if (action.output === 'counts') return undefined;
    return {
      terms: action.over === 'text' ? termsIn(action.pattern ?? '') : [],
      listsFiles: action.output === 'files',
      hasContext: action.hasContext ?? false,
    };
  }
  if (!call.script?.complete) return undefined;

  const searches: string[][] = [];
  for (const { argv, takesInput } of call.script.commands) {
    const program = unwrap(argv)[0] ?? '';
    const search = fileSearchIn(argv, takesInput);
    if (search) searches.push(search);
    else if (!(takesInput ? FILTERS : UNLIKE_MATCHES).has(program)) return undefined;
  }
  if (searches.length === 0) return undefined;
  return {
    terms: termsIn(searches.map((words) => searchOf(words)?.pattern ?? '').join('|')),
    listsFiles: searches.some((words) => hasOption(words, /^(-[a-zA-Z]*l|--files|--name-only)/)),
    hasContext: searches.some((words) => hasOption(words, CONTEXT_OPTION)),
  };
}

const hasOption = (words: readonly string[], option: RegExp) => words.some((w) => option.test(w));

/** The words of a search that puts the file's name before each match. */
function fileSearchIn(argv: readonly string[], takesInput: boolean): string[] | undefined {
  const words = gitWords(argv) ?? unwrap(argv);
  const start = words[0] === 'xargs' ? words.findIndex((word) => GREPS.has(word)) : 0;
  const search = words.slice(start);
  if (!GREPS.has(search[0] ?? '') || (takesInput && start === 0)) return undefined;
  if (hasOption(search, /^(-[a-zA-Z]*[hc][a-zA-Z]*|--no-filename|--count)$/)) return undefined;

  // From a single file come bare lines, and those of a saved lint report look like matches.
  const [path = '.', ...others] = searchOf(search)?.paths ?? [];
  const isOneFile = others.length === 0 && /^[^*?]*\w\.\w+$/.test(path.slice(-300));
  return isOneFile ? undefined : search;
}

function termsIn(pattern: string): string[] {
  const longestWords = pattern.split('|', MAX_TERMS).map((alternative) => {
    const words = alternative.replace(/\\[a-zA-Z]/g, ' ').match(/[\p{L}\d_-]+/gu) ?? [];
    return words.reduce((longest, word) => (word.length > longest.length ? word : longest), '');
  });
  return longestWords.filter(Boolean).map((word) => word.toLowerCase());
}
