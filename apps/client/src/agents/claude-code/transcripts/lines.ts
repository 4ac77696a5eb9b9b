import { isAscii } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';

/** The API takes no request larger than this, so no message of a conversation comes near it. */
export const MAX_LINE_BYTES = 32 * 1024 * 1024;
const CHUNK_BYTES = 256 * 1024;
const NEWLINE = 0x0a;

export interface Line {
  /** Missing for a line over the limit, which is passed over without being held in memory. */
  text: string | undefined;
  /** Whether a line break followed it. */
  ended: boolean;
}

/** Streams the lines of a file in UTF-8 or UTF-16. */
export function readLines(path: string): Generator<Line> {
  return splitLines(asUtf8(readChunks(path)));
}

function* readChunks(path: string): Generator<Buffer> {
  const file = openSync(path, 'r');
  try {
    for (;;) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const size = readSync(file, chunk);
      if (size === 0) return;
      yield chunk.subarray(0, size);
    }
  } finally {
    closeSync(file);
  }
}

/** JSON starts with an ASCII character, so UTF-16 shows by its zero byte even with no mark. */
function utf16Decoder([first, second]: Buffer) {
  if ((first === 0xff && second === 0xfe) || second === 0) return new TextDecoder('utf-16le');
  if ((first === 0xfe && second === 0xff) || first === 0) return new TextDecoder('utf-16be');
  return undefined;
}

function* asUtf8(chunks: Iterable<Buffer>): Generator<Buffer> {
  let decoder: ReturnType<typeof utf16Decoder>;
  let started = false;
  for (const chunk of chunks) {
    if (!started) decoder = utf16Decoder(chunk);
    started = true;
    yield decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk;
  }
}

/** Most lines are plain ASCII, which takes no decoding. */
const decode = (bytes: Buffer) => bytes.toString(isAscii(bytes) ? 'latin1' : 'utf8');

/** Splits before decoding, so that a character that straddles two chunks stays whole. */
export function* splitLines(chunks: Iterable<Buffer>, limit = MAX_LINE_BYTES): Generator<Line> {
  let parts: Buffer[] = [];
  let size = 0;

  function add(part: Buffer): void {
    size += part.length;
    if (size > limit) parts = [];
    else parts.push(part);
  }

  function take(ended: boolean): Line {
    const bytes = parts.length === 1 && parts[0] ? parts[0] : Buffer.concat(parts);
    // Trimming also drops a carriage return and a byte-order mark.
    const text = size > limit ? undefined : decode(bytes).trim();
    parts = [];
    size = 0;
    return { text, ended };
  }

  for (const chunk of chunks) {
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end !== -1; end = chunk.indexOf(NEWLINE, start)) {
      add(chunk.subarray(start, end));
      yield take(true);
      start = end + 1;
    }
    add(chunk.subarray(start));
  }
  if (size > 0) yield take(false);
}
