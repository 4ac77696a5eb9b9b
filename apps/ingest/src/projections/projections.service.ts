import { Injectable } from '@nestjs/common';
import { isFromClient, type LogEvent, type ServerEvent } from '../event-log/events.ts';
import type { Transaction } from '../infrastructure/database/transactions.ts';
import { FleetStateStore } from './fleet-state.store.ts';
import { RoundsStore } from './rounds.store.ts';
import { StreamsStore } from './streams.store.ts';
import { TotalsStore } from './totals.store.ts';
import { Totals } from './totals.ts';
import { VersionsStore } from './versions.store.ts';

const MAX_TOTALS_IN_MEMORY = 50_000;

/**
 * Each projection reads only the events it is given and its own table, never the clock or the
 * catalogue. So the log, replayed in batches of any size, gives the same tables again.
 *
 * A rebuild replays into temporary tables of the same names. Prisma's client names the schema in
 * every query and would reach the real tables, so whatever a replay calls must use raw SQL.
 */
@Injectable()
export class ProjectionsService {
  constructor(
    private readonly fleetState: FleetStateStore,
    private readonly versions: VersionsStore,
    private readonly rounds: RoundsStore,
    private readonly streams: StreamsStore,
    private readonly totals: TotalsStore,
  ) {}

  async projectDecisions(tx: Transaction, events: ServerEvent[]): Promise<void> {
    if (events.length === 0) return;
    await this.fleetState.project(tx, events);
    await this.versions.project(tx, events);
    await this.rounds.project(tx, events);
  }

  /** Applies events of any type to every projection, and returns how many there were. */
  async replay(tx: Transaction, pages: AsyncIterable<LogEvent[]>): Promise<number> {
    let count = 0;
    let totals = new Totals();
    for await (const page of pages) {
      const decisions = page.filter((event): event is ServerEvent => !isFromClient(event));
      await this.projectDecisions(tx, decisions);
      await this.streams.project(tx, page.filter(isFromClient));
      for (const event of page) totals.add(event);
      count += page.length;
      if (totals.size < MAX_TOTALS_IN_MEMORY) continue;
      await this.totals.add(tx, totals);
      totals = new Totals();
    }
    await this.totals.add(tx, totals);
    return count;
  }
}
