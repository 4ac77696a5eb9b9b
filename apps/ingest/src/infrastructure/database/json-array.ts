import { Prisma } from '../../generated/client.ts';

const JSON_OID = 114;

/**
 * Sends documents as one `json[]`, in Postgres's binary form. Postgres then checks each of them once.
 * Inside the rows of `rowsOf` it would go over each three times, and copy every key.
 */
export function jsonArray(documents: readonly object[]): Prisma.Sql {
  const texts = documents.map((document) => JSON.stringify(document));
  // One dimension, no nulls, the type of the items, their number, and the index of the first.
  const header = [1, 0, JSON_OID, texts.length, 1];
  const size = texts.reduce((sum, text) => sum + 4 + Buffer.byteLength(text), 4 * header.length);
  const bytes = Buffer.allocUnsafe(size);
  let at = 0;
  for (const field of header) at = bytes.writeInt32BE(field, at);
  for (const text of texts) {
    const length = bytes.write(text, at + 4);
    at = bytes.writeInt32BE(length, at) + length;
  }
  return Prisma.sql`${bytes}::json[]`;
}
