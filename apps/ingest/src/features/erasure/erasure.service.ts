import { Injectable } from '@nestjs/common';
import type { StreamId } from '../../event-log/carried-state.ts';
import { EventLogStore, type EventFilter } from '../../event-log/event-log.store.ts';
import { isFromClient, serverEvent } from '../../event-log/events.ts';
import { ForgottenStreamsStore } from '../../event-log/forgotten-streams.store.ts';
import { LocksStore } from '../../event-log/locks.store.ts';
import { Transactions, type Transaction } from '../../infrastructure/database/transactions.ts';
import { evolveStreams, type Streams } from '../../projections/stream.ts';
import { StreamsStore } from '../../projections/streams.store.ts';
import { Totals } from '../../projections/totals.ts';

@Injectable()
export class ErasureService {
  constructor(
    private readonly transactions: Transactions,
    private readonly locks: LocksStore,
    private readonly eventLog: EventLogStore,
    private readonly streams: StreamsStore,
    private readonly forgottenStreams: ForgottenStreamsStore,
  ) {}

  /** Deletes a client's events and evidence, and returns the number of events. The totals stay. */
  eraseClient(clientId: string): Promise<number> {
    return this.transactions.run(async (tx) => {
      await this.locks.tryLockDeletion(tx);
      await this.locks.lockClients(tx, [clientId]);
      const { events, totals, streams } = await this.summarize(tx, { clientId });
      if (events === 0) return 0;

      const record = serverEvent('client_erased', { events, totals });
      await this.eventLog.delete(tx, { clientId }, record);
      await this.forget(tx, streams);
      return events;
    });
  }

  /**
   * Adds up the client events that are about to be deleted. It reads the log and not the projections,
   * so that the numbers of a damaged projection are never written into the log.
   */
  async summarize(tx: Transaction, filter: EventFilter) {
    const totals = new Totals();
    const streams: Streams = new Map();
    let events = 0;
    for await (const page of this.eventLog.clientPages(filter, tx)) {
      for (const event of page.filter(isFromClient)) {
        totals.add(event);
        evolveStreams(streams, event);
      }
      events += page.length;
    }
    return { events, totals: totals.rows(), streams: [...streams.values()] };
  }

  /** Deletes the marks and evidence of these streams' clients, and keeps a digest of each stream. */
  async forget(tx: Transaction, ids: readonly StreamId[]): Promise<void> {
    await this.streams.deleteClients(tx, new Set(ids.map((id) => id.client_id)));
    await this.forgottenStreams.add(tx, ids);
  }
}
