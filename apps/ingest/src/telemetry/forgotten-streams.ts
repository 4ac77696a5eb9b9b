import { createHash } from 'node:crypto';
import type { Transaction } from '../database/database.ts';
import type { Statements } from '../database/plain-transaction.ts';
import type { StreamId } from '../event-log/carried-state.ts';
import { streamKey } from '../projections/stream.ts';

/** An id is 128 random bits, so only someone who already holds it can match this. */
const digestOf = (id: StreamId) => createHash('sha256').update(streamKey(id)).digest('base64url');

/**
 * Deletes what is known of these streams, but for a digest. Their counts stay in the totals, so
 * without it their next cumulative report would be counted all over again. The digests are kept
 * outside the log, with no date or count that would tie one to an erasure's totals.
 */
export async function forgetStreams(tx: Transaction, ids: readonly StreamId[]): Promise<void> {
  const clients = ids.map((id) => id.client_id);
  await tx.$executeRaw`DELETE FROM client_streams WHERE client_id = ANY(${clients}::text[])`;
  await tx.$executeRaw`
    INSERT INTO forgotten_streams SELECT unnest(${ids.map(digestOf)}::text[])
    ON CONFLICT DO NOTHING`;
}

/** The keys of those among these streams that were forgotten. From now on they are not. */
export async function takeForgotten(
  tx: Statements,
  ids: readonly StreamId[],
): Promise<Set<string>> {
  if (ids.length === 0) return new Set();
  const keys = new Map(ids.map((id) => [digestOf(id), streamKey(id)]));
  const rows = await tx.$queryRaw<{ digest: string }[]>`
    DELETE FROM forgotten_streams WHERE digest = ANY(${[...keys.keys()]}::text[]) RETURNING digest`;
  return new Set(rows.flatMap(({ digest }) => keys.get(digest) ?? []));
}
