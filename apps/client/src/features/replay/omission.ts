import type { ToolResult } from '@claude-turbo/heuristics';
import { cluesInText, type Clues } from './clues.ts';
import type { Knowledge } from './knowledge.ts';

const byResult = new WeakMap<ToolResult, { shown: string; omission: Omission }>();

/** What a fire kept from the model, and what it put there instead. */
export class Omission {
  /** The lines of the original that the model would not have got. */
  readonly text: string;
  /** The size of the lines that are ours. */
  readonly noticeBytes: number;
  readonly #names: ReadonlySet<string>;

  /** Two profiles mostly cut a result alike, and the second then reuses the work of the first. */
  static of(result: ToolResult, shown: string): Omission {
    const known = byResult.get(result);
    const omission = known?.shown === shown ? known.omission : new Omission(result.text, shown);
    byResult.set(result, { shown, omission });
    return omission;
  }

  private constructor(original: string, shown: string) {
    const originalLines = original.split('\n');
    const shownLines = shown.split('\n');
    this.text = linesNotIn(originalLines, shownLines);
    this.noticeBytes = Buffer.byteLength(linesNotIn(shownLines, originalLines));
    this.#names = cluesInText(this.text).names;
  }

  /** Whether the agent is using something that it could have got only from here. */
  isSourceOf({ names, anchors }: Clues, knowledge: Knowledge): boolean {
    for (const name of names) {
      if (this.#names.has(name) && !knowledge.hasName(name)) return true;
    }
    return anchors.some((line) => this.text.includes(line) && !knowledge.hasAnchor(line));
  }
}

function linesNotIn(lines: string[], others: string[]): string {
  const excluded = new Set(others);
  return lines.filter((line) => !excluded.has(line)).join('\n');
}
