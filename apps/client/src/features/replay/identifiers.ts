import type { ToolCall } from '@claude-turbo/heuristics';
import { claudeCodeTools } from '../../agents/claude-code/tools.ts';

// An identifier here is a string that the model is unlikely to write unless it has seen it. Plain
// words do not count, since it could have come up with any of them.

const WORD = /\w{4,}/g;
const CODE_NAME = /[a-z\d][A-Z]|[A-Z]{2}[a-z]{2}|[A-Za-z\d]_+[A-Za-z\d]/;
const HASH = /^(?=.*\d)(?=.*[a-f])[\da-f]{7,64}$/;
const PATH = /[\w./@-]{4,}/g;
/** Most words are no path, and this is a quick way to tell. */
const PATH_LIKE = /\/|\.[a-z]/;
const FILE_NAME = /\w\.[a-z][a-z\d]{0,7}$/;
const MIN_ANCHOR_CHARS = 4;
const MAX_CHARS = 256;
/** Git's shortest abbreviation, so that a hash matches at whatever length it is quoted. */
const HASH_CHARS = 7;

export interface Identifiers {
  /** Names in code, test names, hashes and paths. They match as whole words. */
  names: Set<string>;
  /** The lines that an edit quotes from its file. They match anywhere. */
  anchors: string[];
}

export function isShortHash(name: string): boolean {
  return name.length === HASH_CHARS && /^[\da-f]+$/.test(name);
}

function addCodeNames(text: string, names: Set<string>): void {
  for (const word of text.match(WORD) ?? []) {
    if (word.length > MAX_CHARS) continue;
    if (CODE_NAME.test(word)) names.add(word);
    else if (HASH.test(word)) names.add(word.slice(0, HASH_CHARS));
  }
}

/** A path is known by its last name, alone and with its folder, however the rest is spelled. */
function addPaths(text: string, names: Set<string>): void {
  for (const word of text.match(PATH) ?? []) {
    if (word.length > MAX_CHARS || !PATH_LIKE.test(word)) continue;
    const [name = '', folder = '', ...above] = word
      .replace(/[./]+$/, '')
      .split('/')
      .reverse();
    const isFile = FILE_NAME.test(name);
    if (isFile) names.add(name);
    // With one slash and no file name it is more likely prose, like "read/write".
    if (/\w/.test(folder) && (isFile || above.length > 0)) names.add(`${folder}/${name}`);
  }
}

export function identifiersInText(text: string): Identifiers {
  const names = new Set<string>();
  addCodeNames(text, names);
  addPaths(text, names);
  return { names, anchors: [] };
}

/** `text` is all the text of the call's input. */
export function identifiersInCall(call: ToolCall, text: string): Identifiers {
  const action = claudeCodeTools.actionOf(call.tool, call.input);
  if (action.kind !== 'edit') return identifiersInText(text);

  // In source code `response.status` looks like a file name, so only the target is read as a path.
  const names = new Set<string>();
  addCodeNames(text, names);
  addPaths(action.file ?? '', names);
  const anchors = (action.oldTexts ?? [])
    .flatMap((quoted) => quoted.split('\n'))
    .map((line) => line.trim())
    .filter((line) => line.length >= MIN_ANCHOR_CHARS);
  return { names, anchors };
}
