import { readSync } from 'node:fs';
import { codeOf } from '../../platform/user-error.ts';

const CHUNK_BYTES = 64 * 1024;

/**
 * All of it, or undefined once it has passed `maxBytes`. It needs no stream to be set up, and unlike
 * `readFileSync` it copes with a pipe that does not block.
 */
export function readStandardInput(maxBytes = Infinity): Buffer | undefined {
  const chunks: Buffer[] = [];
  for (let bytes = 0; bytes <= maxBytes;) {
    const chunk = readChunk();
    if (chunk.length === 0) return Buffer.concat(chunks);
    chunks.push(chunk);
    bytes += chunk.length;
  }
  // The writer would fail on a pipe that nobody reads.
  while (readChunk().length > 0);
  return undefined;
}

function readChunk(): Buffer {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  for (;;) {
    try {
      return chunk.subarray(0, readSync(0, chunk));
    } catch (error) {
      // This is how a pipe ends on Windows.
      if (codeOf(error) === 'EOF') return Buffer.alloc(0);
      // A pipe that does not block has nothing for us yet.
      if (codeOf(error) !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}
