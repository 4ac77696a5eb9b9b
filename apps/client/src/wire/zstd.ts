import { Decompress } from 'fzstd';

const SINGLE_SEGMENT = 0x20;

/** Node has zstd only from 22.15. Throws for a body that is broken, or unpacks past the limit. */
export function unzstd(body: Buffer, maxBytes: number): Buffer {
  // The decoder sets the whole window aside before it reads a block, and moves it after each.
  if (windowOf(body) > maxBytes) throw new RangeError('The window is too large.');
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  new Decompress((chunk) => {
    bytes += chunk.length;
    if (bytes > maxBytes) throw new RangeError('The body is too large.');
    chunks.push(chunk);
  }).push(body, true);
  return Buffer.concat(chunks);
}

/** At least half of the first frame's window, by its header (RFC 8878, 3.1.1.1). */
function windowOf(frame: Buffer): number {
  const descriptor = frame.readUInt8(4);
  if (!(descriptor & SINGLE_SEGMENT)) return 2 ** (10 + (frame.readUInt8(5) >> 3));
  // The window is then the content's size, which follows the id of a dictionary.
  const at = 5 + ((1 << (descriptor & 3)) >> 1);
  const width = 1 << (descriptor >> 6);
  return width === 8 ? Number(frame.readBigUInt64LE(at)) : frame.readUIntLE(at, width);
}
