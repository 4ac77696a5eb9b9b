import { Injectable } from '@nestjs/common';
import { EventLogStore } from '../../event-log/event-log.store.ts';
import { serverEvent, type ClientEvent } from '../../event-log/events.ts';
import { LocksStore } from '../../event-log/locks.store.ts';
import { Transactions } from '../../infrastructure/database/transactions.ts';
import { ErasureService } from '../erasure/erasure.service.ts';
import { RetentionStore } from './retention.store.ts';

@Injectable()
export class RetentionService {
  constructor(
    private readonly transactions: Transactions,
    private readonly locks: LocksStore,
    private readonly eventLog: EventLogStore,
    private readonly erasure: ErasureService,
    private readonly store: RetentionStore,
  ) {}

  /**
   * Deletes the events from before a day, for one batch of clients, and returns whether it found any.
   * One new event keeps their totals. A client that still reports has its marks and evidence carried
   * forward in another, and one that has not reported since that day is forgotten.
   */
  expireBatch(before: string): Promise<boolean> {
    return this.transactions.run(async (tx) => {
      await this.locks.tryLockDeletion(tx);
      const clientIds = await this.store.clientsWithEventsBefore(tx, before);
      if (clientIds.length === 0) return false;

      await this.locks.lockClients(tx, clientIds);
      const filter = { expired: { clientIds, before } };
      const { events, totals, streams } = await this.erasure.summarize(tx, filter);
      // The clients may have been erased while this waited for their locks.
      if (events === 0) return true;
      const record = serverEvent('events_expired', { before, events, totals });
      await this.eventLog.delete(tx, filter, record);

      const active = await this.store.clientsStillInLog(tx, clientIds);
      const inactive = streams.filter((stream) => !active.has(stream.client_id));
      const carried = streams
        .filter((stream) => active.has(stream.client_id))
        .map(({ client_id, ...data }): ClientEvent => {
          return { type: 'stream_carried', at: record.at, client_id, data };
        });
      // The projections already hold what these events carry.
      await this.eventLog.append(tx, carried);
      await this.erasure.forget(tx, inactive);
      return true;
    });
  }
}
