import type { FieldName, FieldType, ItemType } from '@claude-turbo/heuristics';
import { tryJson } from '../platform/json-values.ts';
import { END, ESCAPES, indexJson, MAX_DEPTH, NEXT, ROW, START } from './json-index.ts';
import { OPEN_LIST, OPEN_OBJECT, QUOTE } from './json-index.ts';

/** Where a value lies in a document's bytes. */
export interface Span {
  start: number;
  end: number;
  /** The number of escapes, such as `\n`, in its strings. */
  escapes: number;
  members?: AnyMembers;
  items?: Span[];
}

interface AnyMembers {
  get(key: string): Span | undefined;
  has(key: string): boolean;
  readonly isEmpty: boolean;
}

/** The span of a value that should be a `T`. Only `T`'s field names compile. */
export interface SpanOf<T> extends Span {
  members?: Members<T>;
  items?: SpanOf<ItemType<T>>[];
}

interface Members<T> extends AnyMembers {
  get<Key extends FieldName<T>>(key: Key): SpanOf<FieldType<T, Key>> | undefined;
  has(key: FieldName<T>): boolean;
}

export interface Splice {
  start: number;
  end: number;
  text: string;
}

interface Document {
  bytes: Buffer;
  rows: Int32Array;
}

/** A row of the index. What is inside it is looked up only when it is asked for. */
class IndexedSpan implements Span, AnyMembers {
  readonly start: number;
  readonly end: number;
  readonly escapes: number;
  readonly #document: Document;
  readonly #row: number;
  readonly #depth: number;

  constructor(document: Document, row: number, depth: number) {
    const { rows } = document;
    this.start = rows[row + START] ?? 0;
    this.end = rows[row + END] ?? 0;
    this.escapes = rows[row + ESCAPES] ?? 0;
    this.#document = document;
    this.#row = row;
    this.#depth = depth;
  }

  get members(): AnyMembers | undefined {
    return this.#opensWith(OPEN_OBJECT) ? this : undefined;
  }

  get items(): Span[] | undefined {
    if (!this.#opensWith(OPEN_LIST)) return undefined;
    const items = [];
    const end = this.#after(this.#row);
    for (let row = this.#row + ROW; row < end; row = this.#after(row)) items.push(this.#inner(row));
    return items;
  }

  get isEmpty(): boolean {
    return this.#after(this.#row) === this.#row + ROW;
  }

  /** Of two equal keys the last one counts, as it does for JSON.parse. */
  get(key: string): Span | undefined {
    let found: number | undefined;
    const end = this.#after(this.#row);
    for (let row = this.#row + ROW; row < end; row = this.#after(row + ROW)) {
      if (this.#isKey(row, key)) found = row + ROW;
    }
    return found === undefined ? undefined : this.#inner(found);
  }

  has(key: string): boolean {
    return this.get(key) !== undefined;
  }

  #isKey(row: number, key: string): boolean {
    const { bytes, rows } = this.#document;
    const start = (rows[row + START] ?? 0) + 1;
    const size = (rows[row + END] ?? 0) - 1 - start;
    if (rows[row + ESCAPES] === 0) {
      for (let at = 0; at <= key.length; at++) {
        const byte = bytes[start + at] ?? 0;
        // Past ASCII, bytes and characters no longer go together.
        if (byte > 0x7f) break;
        if (at === key.length) return size === at;
        if (byte !== key.charCodeAt(at)) return false;
      }
    }
    return stringAt(bytes, this.#inner(row)) === key;
  }

  #opensWith(sign: number): boolean {
    return this.#depth < MAX_DEPTH && this.#document.bytes[this.start] === sign;
  }

  #after(row: number): number {
    return this.#document.rows[row + NEXT] ?? Infinity;
  }

  #inner(row: number): Span {
    return new IndexedSpan(this.#document, row, this.#depth + 1);
  }
}

/** Undefined for anything that is not shaped like JSON. */
export function scanJson(bytes: Buffer): Span | undefined {
  const rows = indexJson(bytes);
  return rows && new IndexedSpan({ bytes, rows }, 0, 0);
}

export function valueAt(bytes: Buffer, span: Span | undefined): unknown {
  return span && tryJson(bytes.subarray(span.start, span.end));
}

export const sizeOf = (span: Span | undefined) => (span ? span.end - span.start : 0);

export const isString = (bytes: Buffer, span: Span) => bytes[span.start] === QUOTE;

export function stringAt(bytes: Buffer, span: Span | undefined): string | undefined {
  if (!span || !isString(bytes, span)) return undefined;
  if (span.escapes > 0) return valueAt(bytes, span) as string | undefined;
  return bytes.toString('utf8', span.start + 1, span.end - 1);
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
  const isEmpty = members?.isEmpty ?? items?.length === 0;
  return { start: end - 1, end: end - 1, text: isEmpty ? source : `,${source}` };
}

/** About the size of a value's text: a line break is two bytes on the wire, and one to the model. */
export const unescapedSize = (span: Span | undefined) => sizeOf(span) - (span?.escapes ?? 0);
