import { Injectable } from '@nestjs/common';
import { EventLogStore } from '../../event-log/event-log.store.ts';
import { Transactions } from '../../infrastructure/database/transactions.ts';
import type { Events, EventsQuery } from './log-admin.schemas.ts';

@Injectable()
export class LogAdminService {
  constructor(
    private readonly transactions: Transactions,
    private readonly eventLog: EventLogStore,
  ) {}

  /** Stops at a settled id, so that a reader who follows the log never skips a late commit. */
  async readPage({ after, limit, type, client_id }: EventsQuery): Promise<Events> {
    const upToId = await this.transactions.run((tx) => this.eventLog.readSettledId(tx));
    const filter = { afterId: after, upToId, type, clientId: client_id };
    const found = await this.eventLog.find(filter, limit + 1);
    const events = found.slice(0, limit);
    return { events, next: found.length > limit ? (events.at(-1)?.id ?? null) : null };
  }
}
