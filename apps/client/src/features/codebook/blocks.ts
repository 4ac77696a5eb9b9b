export interface Block {
  /** `literal` is code, front matter, a comment or the inside of a tag. */
  kind: 'heading' | 'literal' | 'item' | 'paragraph';
  /** Counted from 1. */
  line: number;
  /** Where `text` starts in the file. */
  offset: number;
  /** The indentation and list marker that come before `text`. */
  lead: string;
  text: string;
  /** Of a heading. */
  level?: number;
  /** Set on a code block or a comment that the file never closes. */
  isOpen?: boolean;
}

interface Line {
  text: string;
  offset: number;
}

const LEAD = /^[ \t]*(?:(?:[-*+]|\d{1,9}[.)])[ \t]+)?/;
const HEADING = /^ {0,3}(#{1,6})(?:\s|$)/;
const UNDERLINE = /^ {0,3}(?:=+|-+)\s*$/;

export const linesOf = (text: string): Line[] =>
  [...text.matchAll(/([^\r\n]*)(?:\r\n|\r|\n|$)/g)].map((match) => ({
    text: match[1] ?? '',
    offset: match.index,
  }));

/** For a line that opens a literal block, the test for the line that closes it. */
function closerOf(line: string, closedTags: Set<string>): RegExp | undefined {
  const content = line.replace(LEAD, '');
  const fence = /^(?:`{3,}(?=[^`]*$)|~{3,})/.exec(content)?.[0];
  if (fence) {
    // A fence that is indented much further is a part of the code.
    const indent = line.length - content.length + 3;
    return new RegExp(`^[ \\t]{0,${indent}}${fence.charAt(0)}{${fence.length},}\\s*$`);
  }
  const markup = content.replace(/`[^`]*`/g, '');
  if (markup.lastIndexOf('<!--') > markup.lastIndexOf('-->')) return /-->/;
  const tag = /^<([a-z][\w-]*)[\s>]/i.exec(content)?.[1];
  if (tag && closedTags.has(tag) && !content.includes(`</${tag}>`)) return new RegExp(`</${tag}>`);
  return undefined;
}

/** Cuts Markdown into blocks. Every line that is not blank belongs to exactly one. */
export function blocksOf(source: string): Block[] {
  const lines = linesOf(source);
  const closedTags = new Set([...source.matchAll(/<\/([\w-]+)>/g)].map((match) => match[1] ?? ''));
  const blocks: Block[] = [];
  let current: Block | undefined;
  let closer: RegExp | undefined;

  for (const [at, { text, offset }] of lines.entries()) {
    const extend = (block: Block) => {
      block.text = source.slice(block.offset, offset + text.length);
    };
    const start = (kind: Block['kind'], lead = '') => {
      const block = { kind, line: at + 1, offset: offset + lead.length, lead, text: '' };
      extend(block);
      blocks.push(block);
      return block as Block;
    };

    if (closer && current) {
      extend(current);
      if (closer.test(text)) [closer, current] = [undefined, undefined];
      continue;
    }
    const isFrontMatter = blocks.length === 0 && /^(---|\+\+\+)\s*$/.test(text);
    closer = isFrontMatter ? /^(---|\+\+\+|\.\.\.)\s*$/ : closerOf(text, closedTags);
    const lead = LEAD.exec(text)?.[0] ?? '';
    const hashes = HEADING.exec(text)?.[1];

    if (closer) {
      current = start('literal');
    } else if (text.trim() === '') {
      current = undefined;
    } else if (hashes) {
      start('heading').level = hashes.length;
      current = undefined;
    } else if (current?.kind === 'paragraph' && UNDERLINE.test(text)) {
      extend(current);
      current.kind = 'heading';
      current.level = text.includes('=') ? 1 : 2;
      current = undefined;
    } else if (lead.trim() !== '') {
      current = start('item', lead);
    } else if (current) {
      extend(current);
    } else {
      current = start('paragraph', lead);
    }
  }
  if (closer && current && /^[^\r\n]*(```|~~~|<!--)/.test(current.text)) current.isOpen = true;
  return blocks;
}

/** Each sentence with the space after it, so that joining them gives the text back. */
export const sentencesOf = (text: string) =>
  text.match(/(?:`[^`]*`|[^])+?(?:[.!?]\s+(?=[\p{Lu}`*])|$)/gu) ?? [];
