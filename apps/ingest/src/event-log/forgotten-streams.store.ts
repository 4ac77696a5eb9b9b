import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { Transaction } from '../infrastructure/database/transactions.ts';
import { streamKey, type StreamId } from './carried-state.ts';

/** A client id is 128 random bits, so only someone who already has it can match its digest. */
export function streamDigest(id: StreamId): string {
  return createHash('sha256').update(streamKey(id)).digest('base64url');
}

/**
 * Keeps a digest of each stream whose events were deleted. Its counts stay in the totals, so without
 * the digest its next cumulative report would be counted all over again. The digests are kept
 * outside the log, with no date or count that would tie one to an erasure's totals.
 */
@Injectable()
export class ForgottenStreamsStore {
  async add(tx: Transaction, ids: readonly StreamId[]): Promise<void> {
    const data = ids.map((id) => ({ digest: streamDigest(id) }));
    await tx.forgottenStream.createMany({ data, skipDuplicates: true });
  }
}
