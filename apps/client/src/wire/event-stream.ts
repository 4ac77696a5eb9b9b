import { Transform, type TransformCallback } from 'node:stream';

/** A longer event is passed on as it arrives, unexamined. */
const MAX_EVENT_BYTES = 1024 * 1024;
const [LINE_FEED, RETURN] = [10, 13];

/**
 * Passes server-sent events on, byte for byte, each as soon as it is complete. `keep` sees every
 * event and can drop it. The parsers on npm do not give an event's raw bytes back.
 */
export class EventStream extends Transform {
  private held: Buffer[] = [];
  private heldBytes = 0;
  private overlong = false;
  private lineIsEmpty = false;
  private afterReturn = false;

  constructor(private readonly keep: (event: Buffer) => boolean) {
    super();
  }

  override _transform(chunk: Buffer, _encoding: string, done: TransformCallback): void {
    const out: Buffer[] = [];
    let start = 0;
    for (let at = 0; at < chunk.length; at++) {
      if (!this.endsEvent(chunk[at])) continue;
      if (chunk[at] === RETURN && chunk[at + 1] === LINE_FEED) this.endsEvent(chunk[++at]);
      const event = this.release(chunk.subarray(start, at + 1));
      if (this.overlong || this.keep(event)) out.push(event);
      this.overlong = false;
      start = at + 1;
    }

    this.held.push(chunk.subarray(start));
    this.heldBytes += chunk.length - start;
    this.overlong ||= this.heldBytes > MAX_EVENT_BYTES;
    // All that can be held between events is the second half of a line break.
    if (this.overlong || (this.lineIsEmpty && this.heldBytes <= 1)) out.push(this.release());
    const bytes = Buffer.concat(out);
    done(null, bytes.length > 0 ? bytes : undefined);
  }

  override _flush(done: TransformCallback): void {
    done(null, this.heldBytes > 0 ? this.release() : undefined);
  }

  /** An event ends at an empty line. A line ends in CR, LF or both. */
  private endsEvent(byte: number | undefined): boolean {
    const completesBreak = byte === LINE_FEED && this.afterReturn;
    this.afterReturn = byte === RETURN;
    if (completesBreak) return false;
    const isBreak = byte === LINE_FEED || byte === RETURN;
    const ends = isBreak && this.lineIsEmpty;
    this.lineIsEmpty = isBreak;
    return ends;
  }

  private release(last?: Buffer): Buffer {
    const pieces = last ? [...this.held, last] : this.held;
    this.held = [];
    this.heldBytes = 0;
    return Buffer.concat(pieces);
  }
}

/** An event's name, and its data as JSON. */
export function parseEvent(event: Buffer): { name?: string; data: unknown } {
  const lines = event.toString().split(/\r\n|\r|\n/);
  const field = (name: string) =>
    lines.filter((line) => line.startsWith(`${name}:`)).map((line) => line.slice(name.length + 1));
  const name = field('event').at(-1)?.trim();
  const data = field('data').join('\n').trim();
  try {
    return { name, data: data === '' ? {} : JSON.parse(data) };
  } catch {
    return { name, data };
  }
}
