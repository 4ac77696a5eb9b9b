import { blocksOf, sentencesOf } from './blocks.ts';
import { sentenceReader, written } from './phrasings.ts';

export interface NamedText {
  name: string;
  text: string;
}

export interface Occurrence {
  source: string;
  /** Where its paragraph or list item starts. */
  line: number;
  /** The same words under two headings may both be needed. */
  heading: string | undefined;
  text: string;
}

const FILLER = /\b(?:please|always|make sure to|be sure to|remember to|you should|you must|the)\b/g;

/** The order of the words counts, so "tabs, not spaces" is not "spaces, not tabs". */
function significantWordsOf(sentence: string): string[] {
  const parts = sentence.split(/(`[^`]*`)/);
  return parts.flatMap((part, at) => {
    if (at % 2 === 1) return part.slice(1, -1).split(/\s+/);
    const plain = part.toLowerCase().replace(/\b(?:do not|don['’]t)\b/g, 'never');
    const words = plain.replace(FILLER, ' ').match(/[^\s,;:!*"()]+/g) ?? [];
    return words.map((word) => word.replace(/\.$/, '')).filter(Boolean);
  });
}

/** Groups the sentences that have the same words, filler aside, or that state the same setting. */
export function findRepeats(texts: readonly NamedText[]): Occurrence[][] {
  const read = sentenceReader();
  const groups = new Map<string, Occurrence[]>();
  for (const { name, text } of texts) {
    let heading: string | undefined;
    for (const block of blocksOf(text)) {
      if (block.kind === 'heading') heading = /[^#\s].*/.exec(block.text)?.[0];
      if (block.kind === 'heading' || block.kind === 'literal') continue;
      for (const sentence of sentencesOf(block.text)) {
        const setting = read(sentence);
        const words = significantWordsOf(setting ? written(setting) : sentence);
        const key = words.join(' ');
        if (words.length < 2 && !/\w=/.test(key)) continue;
        const group = groups.get(key) ?? [];
        group.push({ source: name, line: block.line, heading, text: sentence.trim() });
        groups.set(key, group);
      }
    }
  }
  return [...groups.values()].filter((group) => group.length > 1);
}
