import type { JsonSpan } from './scan.ts';
import { selectItems } from './select.ts';

/** A smaller gap would not pay for its marker. */
const MIN_GAP_LENGTH = 80;

/** A stretch of text that holds `count` of an array's `total` items. */
export interface Gap {
  start: number;
  end: number;
  count: number;
  total: number;
}

/** What can go from the lists of more than `maxItems` items, in the order of the text. */
export function findGaps(text: string, documents: readonly JsonSpan[], maxItems: number): Gap[] {
  const gaps: Gap[] = [];

  function visit(items: readonly JsonSpan[], isList: boolean, pretty?: boolean): void {
    const stays = isList && items.length > maxItems ? selectItems(text, items) : undefined;
    let from = 0;
    for (const [at, item] of items.entries()) {
      if (stays && !stays[at]) continue;
      const first = items[from];
      const stretch = from < at && first && stretchBetween(text, first, item, pretty ?? true);
      if (stretch) gaps.push({ ...stretch, count: at - from, total: items.length });
      from = at + 1;
      const multiline = pretty ?? text.slice(item.start, item.end).includes('\n');
      visit(item.children, item.kind === 'array', multiline);
    }
  }

  for (const stream of streamsOf(text, documents)) visit(stream, true);
  return gaps;
}

/** Documents with only white space between them are one list, as in JSON Lines. */
function streamsOf(text: string, documents: readonly JsonSpan[]): JsonSpan[][] {
  const streams: JsonSpan[][] = [];
  for (const [at, document] of documents.entries()) {
    const previous = documents[at - 1];
    const adjoins = previous && text.slice(previous.end, document.start).trim() === '';
    if (adjoins) streams.at(-1)?.push(document);
    else streams.push([document]);
  }
  return streams;
}

/** From the first item cut to the next one kept. Pretty-printed text loses only whole lines. */
function stretchBetween(text: string, first: JsonSpan, next: JsonSpan, pretty: boolean) {
  const start = pretty ? startOfOwnLine(text, first) : first.start;
  const end = pretty ? startOfOwnLine(text, next) : next.start;
  if (start === undefined || end === undefined || end - start < MIN_GAP_LENGTH) return undefined;
  return { start, end };
}

function startOfOwnLine(text: string, { start }: JsonSpan): number | undefined {
  let at = start;
  while (text[at - 1] === ' ' || text[at - 1] === '\t') at--;
  return text[at - 1] === '\n' ? at : undefined;
}
