// A request is edited by replacing byte ranges, so that all else goes out exactly as it came. This
// finds those ranges in one pass. It makes no object and no string, since a long conversation has
// thousands of values, and collecting them took longer than all else that the proxy does.

/** The cells of a row. There is a row for each value and each key, in the order in which they come. */
export const [START, END, ESCAPES, NEXT, ROW] = [0, 1, 2, 3, 4];

export const [QUOTE, OPEN_LIST, OPEN_OBJECT] = [0x22, 0x5b, 0x7b];
const [COMMA, COLON, BACKSLASH, CLOSE_LIST, CLOSE_OBJECT] = [0x2c, 0x3a, 0x5c, 0x5d, 0x7d];

/** Deep enough for the text of a block inside a tool result. A deeper list or object has one row. */
export const MAX_DEPTH = 7;
const MAX_ROWS = 2_000_000;
const BYTES_PER_ROW = 100;

class Malformed extends Error {}

class Scanner {
  private rows: Int32Array;
  private used = 0;
  private at = 0;
  private escapes = 0;

  constructor(private readonly bytes: Buffer) {
    this.rows = new Int32Array(ROW * Math.ceil(16 + bytes.length / BYTES_PER_ROW));
  }

  document(): Int32Array {
    this.value(0);
    if (this.next() !== undefined) throw new Malformed();
    return this.rows;
  }

  private value(depth: number): void {
    const first = this.next();
    const row = this.newRow();
    const escapesBefore = this.escapes;
    this.rows[row + START] = this.at;
    if (first === QUOTE) this.skipString();
    else if (first !== OPEN_OBJECT && first !== OPEN_LIST) this.skipScalar();
    else if (depth >= MAX_DEPTH) this.skipNested();
    else this.entries(first === OPEN_OBJECT, depth + 1);
    this.rows[row + END] = this.at;
    this.rows[row + ESCAPES] = this.escapes - escapesBefore;
    this.rows[row + NEXT] = this.used;
  }

  private newRow(): number {
    if (this.used >= MAX_ROWS * ROW) throw new Malformed();
    if (this.used === this.rows.length) {
      const larger = new Int32Array(2 * this.used);
      larger.set(this.rows);
      this.rows = larger;
    }
    return (this.used += ROW) - ROW;
  }

  private entries(haveKeys: boolean, depth: number): void {
    const close = haveKeys ? CLOSE_OBJECT : CLOSE_LIST;
    this.at++;
    for (let more = this.next() !== close; more; more = this.take(COMMA)) {
      if (haveKeys) {
        if (this.next() !== QUOTE) throw new Malformed();
        this.value(depth);
        if (!this.take(COLON)) throw new Malformed();
      }
      this.value(depth);
    }
    if (!this.take(close)) throw new Malformed();
  }

  private take(sign: number): boolean {
    const isThere = this.next() === sign;
    if (isThere) this.at++;
    return isThere;
  }

  /** Moves to the next byte that is not white space, and returns it. */
  private next(): number | undefined {
    while ((this.bytes[this.at] ?? 0xff) <= 0x20) this.at++;
    return this.bytes[this.at];
  }

  private skipString(): void {
    const { bytes } = this;
    const { length } = bytes;
    let escapes = 0;
    for (let at = this.at + 1; at < length; at++) {
      const byte = bytes[at];
      if (byte === BACKSLASH) {
        escapes++;
        at++;
      } else if (byte === QUOTE) {
        this.at = at + 1;
        this.escapes += escapes;
        return;
      }
    }
    throw new Malformed();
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
export function indexJson(bytes: Buffer): Int32Array | undefined {
  try {
    return new Scanner(bytes).document();
  } catch (error) {
    if (error instanceof Malformed) return undefined;
    throw error;
  }
}
