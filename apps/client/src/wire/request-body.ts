import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';
import { brotliDecompressSync, unzipSync } from 'node:zlib';
import { unzstd } from './zstd.ts';

/** The API's own limit. A larger request is streamed on untouched. */
export const MAX_REQUEST_BYTES = 32 * 1024 * 1024;

/** The whole body. Past the limit, what was read is put back and the result is undefined. */
export function bufferMessage(
  request: Readable,
  headers: IncomingHttpHeaders,
): Promise<Buffer | undefined> {
  if (Number(headers['content-length']) > MAX_REQUEST_BYTES) {
    return Promise.resolve(undefined);
  }
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    const onEnd = () => resolve(Buffer.concat(chunks.splice(0)));
    const onData = (chunk: Buffer) => {
      chunks.push(chunk);
      bytes += chunk.length;
      if (bytes <= MAX_REQUEST_BYTES) return;
      request.pause().off('data', onData).off('end', onEnd);
      request.unshift(Buffer.concat(chunks.splice(0)));
      resolve(undefined);
    };
    request.on('data', onData).on('end', onEnd).on('error', reject);
  });
}

/** Undefined for an encoding that is unknown, broken, or unpacks past the limit. */
export function decompress(body: Buffer, encoding = 'identity'): Buffer | undefined {
  const options = { maxOutputLength: MAX_REQUEST_BYTES };
  try {
    if (encoding === 'gzip' || encoding === 'deflate') return unzipSync(body, options);
    if (encoding === 'zstd') return unzstd(body, MAX_REQUEST_BYTES);
    if (encoding === 'br') return brotliDecompressSync(body, options);
    return encoding === 'identity' ? body : undefined;
  } catch {
    return undefined;
  }
}
