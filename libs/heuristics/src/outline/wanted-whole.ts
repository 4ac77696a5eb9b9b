import { basename } from 'node:path';
import { remember, take } from '../engine/memory.ts';

/** What a conversation has shown about the files that its agent needs all of. */
export interface WholeFileHints {
  /** The paths of files that it has edited, or has already read past the top. */
  inUse: string[];
  /** File names from prompts. */
  named: string[];
  /** `followedUp` lasts from a prompt that follows earlier work until the next call ends. */
  phase: 'new' | 'working' | 'followedUp';
}

const MAX_FILES = 200;
const MAX_PROMPT_LENGTH = 50_000;
const MAX_NAME_LENGTH = 100;
/** A prompt says at its start what it wants done. Further down, any verb may turn up. */
const OPENING_LENGTH = 200;

const CHANGE =
  /\b(?:add|address|change|create|edit|fix|implement|modify|refactor|remove|rename|rewrite|update)\b/i;
const WORD = /[\p{L}\p{N}_.+-]+/gu;
const FILE_NAME = /^(.+\.[a-z][a-z\d]*)\.*$/i;
const PROSE = /\.(?:mdx?|markdown|txt|rst|adoc)$/i;
const INSTRUCTION_NAME =
  /^(?:claude|agents|skill)\.|(?:^|[^a-z])(?:plan|prompt|instruction)s?[^a-z]/i;
const INSTRUCTION_FOLDER = /[\\/](?:plans|skills|\.claude[\\/](?:agents|commands|rules))[\\/]/;

export const noHints = (): WholeFileHints => ({ inUse: [], named: [], phase: 'new' });

/** A document that a prompt names is wanted whole. So is source, if the prompt asks for a change. */
export function notePrompt(hints: WholeFileHints, prompt: string): void {
  if (hints.phase === 'working') hints.phase = 'followedUp';
  const asksForChange = CHANGE.test(prompt.slice(0, OPENING_LENGTH));
  for (const word of prompt.slice(0, MAX_PROMPT_LENGTH).match(WORD) ?? []) {
    const name = word.length <= MAX_NAME_LENGTH ? FILE_NAME.exec(word)?.[1] : undefined;
    if (name && (asksForChange || PROSE.test(name))) keep(hints.named, name);
  }
}

export function noteUse(hints: WholeFileHints, path: string): void {
  keep(hints.inUse, path);
}

export function isWantedWhole(hints: WholeFileHints, path: string): boolean {
  // An agent that answers a follow-up by going straight to a file knows that its work is there.
  if (hints.phase === 'followedUp') return true;
  const name = basename(path);
  if (hints.inUse.includes(path) || hints.named.includes(name)) return true;
  return PROSE.test(name) && (INSTRUCTION_NAME.test(name) || INSTRUCTION_FOLDER.test(path));
}

function keep(list: string[], entry: string): void {
  take(list, (other) => other === entry);
  remember(list, entry, MAX_FILES);
}
