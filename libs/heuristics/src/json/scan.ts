/** Deeper documents are left alone, which bounds the recursion. */
const MAX_DEPTH = 64;
/** So is a text with more values, which bounds the time. */
const MAX_VALUES = 30_000;
const SCALAR = /-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
const SPACE = /[ \t\r\n]*/y;
const OPENING_LINE = /^[[{]/gm;

/** Where a JSON value stands in the text. Values are never decoded, so none can be altered. */
export interface JsonSpan {
  kind: 'array' | 'object' | 'scalar';
  start: number;
  end: number;
  /** Its name in the object that holds it, as written. */
  key?: string;
  children: JsonSpan[];
}

/** Every whole array or object that opens at the start of a line. Other text may surround them. */
export function scanDocuments(text: string): JsonSpan[] {
  const scanner = new Scanner(text);
  const documents: JsonSpan[] = [];
  for (const { index } of text.matchAll(OPENING_LINE)) {
    // Never going back, even into a document that proved broken, keeps the scan linear.
    if (index < scanner.at) continue;
    scanner.at = index;
    const document = scanner.value(0);
    if (scanner.values > MAX_VALUES) return [];
    if (document) documents.push(document);
  }
  return documents;
}

class Scanner {
  at = 0;
  values = 0;

  constructor(private readonly text: string) {}

  value(depth: number): JsonSpan | undefined {
    if (++this.values > MAX_VALUES) return undefined;
    this.skip(SPACE);
    const start = this.at;
    if (this.take('[')) return this.container('array', start, depth);
    if (this.take('{')) return this.container('object', start, depth);
    if (!this.string() && !this.skip(SCALAR)) return undefined;
    return { kind: 'scalar', start, end: this.at, children: [] };
  }

  private container(kind: 'array' | 'object', start: number, depth: number): JsonSpan | undefined {
    if (depth >= MAX_DEPTH) return undefined;
    const children: JsonSpan[] = [];
    while (!this.take(kind === 'array' ? ']' : '}')) {
      if (children.length > 0 && !this.take(',')) return undefined;
      const child = kind === 'array' ? this.value(depth + 1) : this.member(depth + 1);
      if (!child) return undefined;
      children.push(child);
    }
    return { kind, start, end: this.at, children };
  }

  private member(depth: number): JsonSpan | undefined {
    this.skip(SPACE);
    const start = this.at;
    if (!this.string()) return undefined;
    const key = this.text.slice(start + 1, this.at - 1);
    const value = this.take(':') ? this.value(depth) : undefined;
    if (value) value.key = key;
    return value;
  }

  /** A loop, because a pattern for a string overflows the stack on a long one. */
  private string(): boolean {
    const { text } = this;
    if (text[this.at] !== '"') return false;
    for (let at = this.at + 1; at < text.length && text[at] !== '\n'; at++) {
      if (text[at] === '\\') at++;
      else if (text[at] === '"') {
        this.at = at + 1;
        return true;
      }
    }
    return false;
  }

  private take(character: string): boolean {
    this.skip(SPACE);
    const found = this.text[this.at] === character;
    if (found) this.at++;
    return found;
  }

  private skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    const found = pattern.test(this.text);
    if (found) this.at = pattern.lastIndex;
    return found;
  }
}
