import { Injectable } from '@nestjs/common';
import type { Stream, StreamId } from '../../event-log/carried-state.ts';
import type { Transaction } from '../../infrastructure/database/transactions.ts';

const STREAMS_PER_PAGE = 5000;

export type StreamEvidence = Omit<Stream, 'marks' | 'last_day'>;

@Injectable()
export class EvidenceStore {
  /** The streams come in order of client, so each client's are next to each other. */
  async readPage(tx: Transaction, after?: StreamId): Promise<StreamEvidence[]> {
    const rows = await tx.clientStream.findMany({
      select: { clientId: true, epoch: true, knownSince: true, evidence: true },
      where: after && {
        // The result would be the same without this bound, but it lets the index skip earlier pages.
        clientId: { gte: after.client_id },
        OR: [{ clientId: { gt: after.client_id } }, { epoch: { gt: after.epoch } }],
      },
      orderBy: [{ clientId: 'asc' }, { epoch: 'asc' }],
      take: STREAMS_PER_PAGE,
    });
    return rows.map(({ clientId, epoch, knownSince, evidence }) => ({
      client_id: clientId,
      epoch,
      known_since: knownSince,
      evidence: evidence as Stream['evidence'],
    }));
  }
}
