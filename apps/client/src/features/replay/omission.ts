import { linesNotIn, type ToolResult } from '@claude-turbo/heuristics';
import { identifiersInText, type Identifiers } from './identifiers.ts';
import type { SeenText } from './seen-text.ts';

const byResult = new WeakMap<ToolResult, { shown: string; omission: Omission }>();

/** What a fire left out of a result. */
export class Omission {
  /** The lines of the original that the model would not have got. */
  readonly text: string;
  readonly #names: ReadonlySet<string>;

  /** Two profiles mostly cut a result alike, and the second then reuses the work of the first. */
  static of(result: ToolResult, shown: string): Omission {
    const known = byResult.get(result);
    const omission = known?.shown === shown ? known.omission : new Omission(result.text, shown);
    byResult.set(result, { shown, omission });
    return omission;
  }

  private constructor(original: string, shown: string) {
    this.text = linesNotIn(original, shown);
    this.#names = identifiersInText(this.text).names;
  }

  /** Whether the agent is using something that it could have got only from here. */
  isSourceOf({ names, anchors }: Identifiers, seen: SeenText): boolean {
    for (const name of names) {
      if (this.#names.has(name) && !seen.hasName(name)) return true;
    }
    return anchors.some((line) => this.text.includes(line) && !seen.hasAnchor(line));
  }
}
