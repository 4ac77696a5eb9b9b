import { createHash } from 'node:crypto';

/** An id from outside as a file name: itself where that is safe, and otherwise its digest. */
export function fileNameFor(id: string): string {
  return /^\w[\w-]{0,79}$/.test(id)
    ? id
    : createHash('sha256').update(id).digest('hex').slice(0, 32);
}
