import type { LostTurns } from '../../agents/claude-code/transcripts/events.ts';
import { isShortHash } from './identifiers.ts';

const WORD_CHARACTER = /\w/;

export function isLost(turn: number, lost: LostTurns): boolean {
  return turn >= lost.from && turn <= lost.to;
}

function holdsName(text: string, name: string): boolean {
  for (let at = text.indexOf(name); at !== -1; at = text.indexOf(name, at + 1)) {
    const starts = !WORD_CHARACTER.test(text.charAt(at - 1));
    const ends = !WORD_CHARACTER.test(text.charAt(at + name.length)) || isShortHash(name);
    if (starts && ends) return true;
  }
  return false;
}

/**
 * The text that one agent would have had in its context with the rules on. It is searched, not
 * indexed: few identifiers are ever looked up, and indexing every result costs more than parsing it.
 */
export class SeenText {
  #texts: { text: string; turn: number }[] = [];
  readonly #foundNames = new Set<string>();

  add(text: string, turn: number): void {
    this.#texts.push({ text, turn });
  }

  hasName(name: string): boolean {
    if (this.#foundNames.has(name)) return true;
    const found = this.#anyText((text) => holdsName(text, name));
    if (found) this.#foundNames.add(name);
    return found;
  }

  hasAnchor(line: string): boolean {
    return this.#anyText((text) => text.includes(line));
  }

  lose(turns: LostTurns): void {
    this.#texts = this.#texts.filter(({ turn }) => !isLost(turn, turns));
    this.#foundNames.clear();
  }

  #anyText(holds: (text: string) => boolean): boolean {
    return this.#texts.findLast(({ text }) => holds(text)) !== undefined;
  }
}
