import { Injectable } from '@nestjs/common';
import type { Stream, StreamId } from '../../event-log/carried-state.ts';
import { Prisma } from '../../generated/client.ts';
import { selectRows } from '../../infrastructure/database/json-rows.ts';
import type { Transaction } from '../../infrastructure/database/transactions.ts';

export const STREAMS_PER_PAGE = 5000;

export type StreamEvidence = Omit<Stream, 'marks' | 'last_day'>;

@Injectable()
export class EvidenceStore {
  /** The streams come in order of client, so each client's are next to each other. */
  readPage(tx: Transaction, after?: StreamId): Promise<StreamEvidence[]> {
    // Raw SQL, because Prisma's client costs this process more CPU: see `npm run bench -- prisma`.
    return selectRows(
      tx,
      Prisma.sql`
        SELECT client_id, epoch, known_since, evidence, shared_on FROM client_streams
        WHERE (client_id, epoch) > (${after?.client_id ?? ''}, ${after?.epoch ?? 0})
        ORDER BY client_id, epoch LIMIT ${STREAMS_PER_PAGE}`,
    );
  }
}
