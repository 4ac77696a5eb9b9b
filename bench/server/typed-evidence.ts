import type { Stream } from '../../apps/ingest/src/event-log/carried-state.ts';
import {
  STREAMS_PER_PAGE,
  type EvidenceStore,
} from '../../apps/ingest/src/features/retune/evidence.store.ts';

/** The evidence store as it would be on Prisma's typed client. */
export const typedEvidence: EvidenceStore = {
  async readPage(tx, after) {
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
  },
};
