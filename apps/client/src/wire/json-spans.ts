import type { FieldName, FieldType, ItemType } from '@claude-turbo/heuristics';
import { tryJson } from '../platform/json-values.ts';

// A request is edited by replacing byte ranges, so that all else goes out exactly as it came. This
// finds those ranges in one pass, without building the megabytes of strings that JSON.parse would.

export interface Span {
  start: number;
  end: number;
  members?: Map<string, Span>;
  items?: Span[];
}

/** The span of a value that should be a `T`. Only `T`'s field names compile. */
export interface SpanOf<T> extends Span {
  members?: Members<T>;
  items?: SpanOf<ItemType<T>>[];
}

interface Members<T> extends Map<string, Span> {
  get<Key extends FieldName<T>>(key: Key): SpanOf<FieldType<T, Key>> | undefined;
  has(key: FieldName<T>): boolean;
}

export interface Splice {
  start: number;
  end: number;
  text: string;
}

/** Deep enough for the text of a block inside a tool result. Deeper values are stepped over. */
const MAX_DEPTH = 7;
const MAX_SPANS = 2_000_000;
/** Below the top, these values can be large, and are only ever needed whole. */
const OPAQUE_KEYS = new Set(['input', 'input_schema', 'parameters']);

const [QUOTE, COMMA, COLON, BACKSLASH] = [0x22, 0x2c, 0x3a, 0x5c];
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];

class Malformed extends Error {}

class Scanner {
  private at = 0;
  private spans = 0;

  constructor(private readonly bytes: Buffer) {}

  document(): Span {
    const root = this.value(0);
    if (this.next() !== undefined) throw new Malformed();
    return root;
  }

  private value(depth: number): Span {
    if (++this.spans > MAX_SPANS) throw new Malformed();
    const first = this.next();
    const span: Span = { start: this.at, end: 0 };
    if (first === QUOTE) this.skipString();
    else if (first !== OPEN_OBJECT && first !== OPEN_LIST) this.skipScalar();
    else if (depth >= MAX_DEPTH) this.skipNested();
    else if (first === OPEN_OBJECT) span.members = this.members(depth);
    else span.items = this.items(depth);
    span.end = this.at;
    return span;
  }

  private members(depth: number): Map<string, Span> {
    const members = new Map<string, Span>();
    this.each(CLOSE_OBJECT, () => {
      const key = stringAt(this.bytes, this.value(MAX_DEPTH));
      if (key === undefined || this.next() !== COLON) throw new Malformed();
      this.at++;
      members.set(key, this.value(depth > 0 && OPAQUE_KEYS.has(key) ? MAX_DEPTH : depth + 1));
    });
    return members;
  }

  private items(depth: number): Span[] {
    const items: Span[] = [];
    this.each(CLOSE_LIST, () => items.push(this.value(depth + 1)));
    return items;
  }

  private each(close: number, readEntry: () => void): void {
    this.at++;
    if (this.next() !== close) {
      readEntry();
      while (this.next() === COMMA) {
        this.at++;
        readEntry();
      }
    }
    if (this.next() !== close) throw new Malformed();
    this.at++;
  }

  /** Moves to the next byte that is not white space, and returns it. */
  private next(): number | undefined {
    while ((this.bytes[this.at] ?? 0xff) <= 0x20) this.at++;
    return this.bytes[this.at];
  }

  private skipString(): void {
    for (let quote = this.at; ;) {
      quote = this.bytes.indexOf(QUOTE, quote + 1);
      if (quote === -1) throw new Malformed();
      let backslashes = 0;
      while (this.bytes[quote - backslashes - 1] === BACKSLASH) backslashes++;
      if (backslashes % 2 === 0) {
        this.at = quote + 1;
        return;
      }
    }
  }

  private skipScalar(): void {
    const start = this.at;
    for (let byte = this.bytes[start] ?? 0; byte > 0x20; byte = this.bytes[++this.at] ?? 0) {
      if (byte === COMMA || byte === CLOSE_LIST || byte === CLOSE_OBJECT) break;
    }
    if (this.at === start) throw new Malformed();
  }

  private skipNested(): void {
    let open = 0;
    do {
      const byte = this.next();
      if (byte === undefined) throw new Malformed();
      if (byte === OPEN_OBJECT || byte === OPEN_LIST) open++;
      if (byte === CLOSE_OBJECT || byte === CLOSE_LIST) open--;
      if (byte === QUOTE) this.skipString();
      else this.at++;
    } while (open > 0);
  }
}

/** Undefined for anything that is not shaped like JSON. Scalars are left for the API to check. */
export function scanJson(bytes: Buffer): Span | undefined {
  try {
    return new Scanner(bytes).document();
  } catch (error) {
    if (error instanceof Malformed) return undefined;
    throw error;
  }
}

export function valueAt(bytes: Buffer, span: Span | undefined): unknown {
  return span && tryJson(bytes.subarray(span.start, span.end));
}

export const sizeOf = (span: Span | undefined) => (span ? span.end - span.start : 0);

export const isString = (bytes: Buffer, span: Span) => bytes[span.start] === QUOTE;

export function stringAt(bytes: Buffer, span: Span | undefined): string | undefined {
  if (!span || !isString(bytes, span)) return undefined;
  const raw = bytes.toString('utf8', span.start + 1, span.end - 1);
  return raw.includes('\\') ? (valueAt(bytes, span) as string | undefined) : raw;
}

export function applySplices(bytes: Buffer, splices: readonly Splice[]): Buffer {
  if (splices.length === 0) return bytes;
  const pieces: Buffer[] = [];
  let at = 0;
  for (const { start, end, text } of splices.toSorted((a, b) => a.start - b.start)) {
    pieces.push(bytes.subarray(at, start), Buffer.from(text));
    at = end;
  }
  return Buffer.concat([...pieces, bytes.subarray(at)]);
}

/** Adds a last member to an object, or a last item to a list. */
export function appendTo({ end, members, items }: Span, source: string): Splice {
  const isEmpty = (members?.size ?? items?.length) === 0;
  return { start: end - 1, end: end - 1, text: isEmpty ? source : `,${source}` };
}

/** About the size of a value's text: a line break is two bytes on the wire, and one to the model. */
export function unescapedSize(bytes: Buffer, span: Span | undefined): number {
  const source = bytes.subarray(span?.start ?? 0, span?.end ?? 0);
  let size = source.length;
  for (let at = source.indexOf(BACKSLASH); at !== -1; at = source.indexOf(BACKSLASH, at + 2))
    size--;
  return size;
}
