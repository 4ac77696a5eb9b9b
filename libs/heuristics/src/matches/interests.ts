/** What the conversation is about. Each list has its newest entry last. */
export interface Interests {
  /** Words from the user's prompts, in lower case. */
  words: string[];
  /** Identifiers from the agent's searches and edits, in lower case. */
  names: string[];
  /** The files that the agent has read or changed, with forward slashes. */
  files: string[];
}

const MAX_ENTRIES = 48;
const MAX_TEXT_LENGTH = 2000;
const MAX_PATH_LENGTH = 200;
const WORD = /[\p{L}_][\p{L}\d_]{3,59}/gu;
const COMPOUND = /[a-z\d][A-Z]|\w_\w/;

const rawWordsIn = (text: string) => text.slice(0, MAX_TEXT_LENGTH).match(WORD) ?? [];
const lowered = (words: readonly string[]) => words.map((word) => word.toLowerCase());

export const wordsIn = (text: string) => lowered(rawWordsIn(text));

export const withForwardSlashes = (path: string) => path.replaceAll('\\', '/');

function refreshed(list: readonly string[], entries: readonly string[]): string[] {
  const fresh = new Set(entries);
  return [...list.filter((entry) => !fresh.has(entry)), ...fresh].slice(-MAX_ENTRIES);
}

export function notePrompt(interests: Interests, prompt: string): void {
  // The longest words are the most specific, so they go last and are the last to be forgotten.
  const words = wordsIn(prompt).sort((a, b) => a.length - b.length);
  interests.words = refreshed(interests.words, words);
}

export function noteNames(interests: Interests, code: string): void {
  const names = rawWordsIn(code).filter((word) => COMPOUND.test(word));
  if (names.length === 0) return;
  interests.names = refreshed(interests.names, lowered(names).slice(0, MAX_ENTRIES / 4));
}

export function noteFile(interests: Interests, path: string): void {
  interests.files = refreshed(interests.files, [withForwardSlashes(path).slice(-MAX_PATH_LENGTH)]);
}
