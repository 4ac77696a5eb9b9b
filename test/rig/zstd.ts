const MAGIC = [0x28, 0xb5, 0x2f, 0xfd];
const BLOCK_BYTES = 128 * 1024;

function blockHead(type, size, isLast) {
  const head = Buffer.alloc(3);
  head.writeUIntLE((size << 3) | (type << 1) | Number(isLast), 0, 3);
  return head;
}

/** Node 20 cannot compress with zstd. This is a valid frame that stores its content as it is. */
export const zstdOf = (content, windowLog = 17) =>
  Buffer.concat([
    Buffer.from([...MAGIC, 0, (windowLog - 10) << 3]),
    blockHead(0, Buffer.byteLength(content), true),
    Buffer.from(content),
  ]);

/** A few bytes for each 128 kB of spaces. */
export const zstdOfSpaces = (blocks) =>
  Buffer.concat([
    Buffer.from([...MAGIC, 0, 7 << 3]),
    ...Array.from({ length: blocks }, (_, at) => [
      blockHead(1, BLOCK_BYTES, at === blocks - 1),
      Buffer.from(' '),
    ]).flat(),
  ]);
