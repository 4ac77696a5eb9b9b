import { blocksOf, sentencesOf, type Block } from './blocks.ts';
import {
  sentenceReader,
  written,
  writtenSettings,
  type SentenceReader,
  type Setting,
} from './phrasings.ts';
import { introducesNext, refersBack, qualifierIn, qualifiesSection } from './qualifiers.ts';

/** What became of one list item or paragraph. Its keys are public. */
export interface Instruction {
  line: number;
  text: string;
  /** Null when it is kept word for word. */
  encoded: string | null;
  kept_because: string | null;
  settings: Setting[];
}

/** In characters. Less than about a token is not worth changing someone's words for. */
const MIN_SAVING = 3;

type Outcome = Omit<Instruction, 'line' | 'text'>;

const kept = (reason: string, settings: Setting[] = []): Outcome => ({
  encoded: null,
  kept_because: reason,
  settings,
});

/** Only the opening sentences are encoded: one that is kept may qualify the next. */
function encode(text: string, read: SentenceReader): Outcome {
  const settings: Setting[] = [];
  let end = 0;
  for (const sentence of sentencesOf(text)) {
    const setting = read(sentence);
    if (!setting) break;
    settings.push(setting);
    end += sentence.length;
  }
  if (end === 0) return kept(qualifierIn(text) ?? 'no exact form', writtenSettings(text));

  const rest = text.slice(end);
  if (refersBack(rest)) return kept(qualifierIn(rest) ?? 'context');
  const gap = text.slice(text.slice(0, end).trimEnd().length, end);
  const encoded = settings.map(written).join('; ') + (rest === '' ? '' : '.') + gap + rest;
  if (text.length - encoded.length < MIN_SAVING) return kept('no shorter', settings);
  return { encoded, kept_because: null, settings };
}

/** A step, a nested item, an indented sample or an item with children is not read alone. */
const standsAlone = (block: Block, next: Block | undefined) =>
  /^(?:[-*+]\s+)?$/.test(block.lead) && !/^[ \t]/.test(next ? next.lead + next.text : '');

/** Rewrites in place what has an exact `key=value` form. Every other byte stays as it is. */
export function derive(source: string, dimensionNames: readonly string[] = []) {
  const read = sentenceReader(dimensionNames);
  const blocks = blocksOf(source);
  const instructions: Instruction[] = [];
  /** The level of the outermost heading whose section is kept whole. */
  let qualifiedLevel = Infinity;
  let isLedIn = false;
  let text = '';
  let copied = 0;

  for (const [at, block] of blocks.entries()) {
    if (block.level !== undefined) {
      isLedIn = false;
      if (block.level > qualifiedLevel) continue;
      qualifiedLevel = qualifiesSection(block.text) ? block.level : Infinity;
      continue;
    }
    if (block.kind === 'literal') continue;

    const isFree = qualifiedLevel === Infinity && !isLedIn && standsAlone(block, blocks[at + 1]);
    const outcome = isFree ? encode(block.text, read) : kept(qualifierIn(block.text) ?? 'context');
    instructions.push({ line: block.line, text: block.text, ...outcome });
    isLedIn ||=
      introducesNext(block.text) || (block.kind === 'paragraph' && qualifiesSection(block.text));
    if (outcome.encoded === null) continue;
    text += source.slice(copied, block.offset) + outcome.encoded;
    copied = block.offset + block.text.length;
  }
  const unclosedLine = blocks.find((block) => block.isOpen)?.line;
  return { text: text + source.slice(copied), instructions, unclosedLine };
}
