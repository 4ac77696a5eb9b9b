import { Injectable } from '@nestjs/common';
import { DecisionsService } from '../../decisions/decisions.service.ts';
import { EventLogStore } from '../../event-log/event-log.store.ts';
import { serverEvent } from '../../event-log/events.ts';
import { LocksStore } from '../../event-log/locks.store.ts';
import { Transactions, type Transaction } from '../../infrastructure/database/transactions.ts';
import { ProjectionsService } from '../../projections/projections.service.ts';
import { RebuildStore } from './rebuild.store.ts';

const TIMEOUT_MS = 24 * 3_600_000;

@Injectable()
export class RebuildService {
  constructor(
    private readonly transactions: Transactions,
    private readonly locks: LocksStore,
    private readonly eventLog: EventLogStore,
    private readonly projections: ProjectionsService,
    private readonly decisions: DecisionsService,
    private readonly store: RebuildStore,
  ) {}

  /** Rebuilds every projection from the log, and returns the number of events replayed. */
  rebuild(): Promise<number> {
    return this.transactions.run(async (tx) => {
      await this.locks.tryLockRebuild(tx);
      await this.locks.blockDeletions(tx);
      return this.replayLog(tx);
    }, TIMEOUT_MS);
  }

  /** A start finds a log with no projections after someone has restored the log alone. */
  async rebuildIfEmptied(): Promise<void> {
    if (!(await this.store.hasLogWithoutProjections())) return;
    await this.transactions.run(async (tx) => {
      await this.locks.blockDeletions(tx);
      if (await this.store.hasLogWithoutProjections(tx)) await this.replayLog(tx);
    }, TIMEOUT_MS);
  }

  /** Reports go on meanwhile. They wait only while the last events are added and the rows copied. */
  private async replayLog(tx: Transaction): Promise<number> {
    const { eventLog, projections } = this;
    await this.store.createTemporaryTables(tx);
    const settled = await eventLog.readSettledId(tx);
    let events = await projections.replay(tx, eventLog.serverPages(tx, settled));
    // Going client by client writes each stream once, and not once for each of its reports.
    events += await projections.replay(tx, readAhead(eventLog.clientPages({ upToId: settled })));
    const caughtUp = await eventLog.readSettledId(tx);
    events += await projections.replay(tx, eventLog.pages(tx, settled, caughtUp));

    await this.locks.lockDecisions(tx);
    await this.locks.lockWholeLog(tx);
    const last = await eventLog.readSettledId(tx);
    events += await projections.replay(tx, eventLog.pages(tx, caughtUp, last));
    await this.store.replaceProjections(tx);
    await this.decisions.record(tx, [serverEvent('projections_rebuilt', { events })]);
    return events;
  }
}

/** Fetches the next page while the caller works on this one, so it needs its own connection. */
async function* readAhead<Page>(pages: AsyncIterator<Page>): AsyncGenerator<Page> {
  let page = await pages.next();
  while (!page.done) {
    const next = pages.next();
    // A failure is thrown below. Until then it must not count as unhandled.
    next.catch(() => undefined);
    yield page.value;
    page = await next;
  }
}
