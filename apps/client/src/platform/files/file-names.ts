import { createHash } from 'node:crypto';

/** Stored names and records are made with this, so it must never change. */
export const digestOf = (content: Buffer | string) =>
  createHash('sha256').update(content).digest('hex').slice(0, 32);

/** An id from outside as a file name: itself where that is safe, and otherwise its digest. */
export const fileNameFor = (id: string) => (/^\w[\w-]{0,79}$/.test(id) ? id : digestOf(id));
