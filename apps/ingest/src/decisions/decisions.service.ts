import { Injectable } from '@nestjs/common';
import { EventLogStore } from '../event-log/event-log.store.ts';
import type { ServerEvent } from '../event-log/events.ts';
import { LocksStore } from '../event-log/locks.store.ts';
import { Transactions, type Transaction } from '../infrastructure/database/transactions.ts';
import { FleetStateStore } from '../projections/fleet-state.store.ts';
import type { FleetState } from '../projections/fleet-state.ts';
import { ProjectionsService } from '../projections/projections.service.ts';

export type Decider = (
  state: FleetState,
  tx: Transaction,
) => ServerEvent[] | Promise<ServerEvent[]>;

/** A decision changes the fleet's state, as a round, an admin action or a new key does. */
@Injectable()
export class DecisionsService {
  constructor(
    private readonly transactions: Transactions,
    private readonly locks: LocksStore,
    private readonly eventLog: EventLogStore,
    private readonly projections: ProjectionsService,
    private readonly fleetState: FleetStateStore,
  ) {}

  /** Records the events that `decider` returns for the current state, and returns the new state. */
  decide(decider: Decider): Promise<FleetState> {
    return this.withLock(async (tx) => {
      await this.record(tx, await decider(await this.fleetState.read(tx), tx));
      return this.fleetState.read(tx);
    });
  }

  /** Runs a transaction during which no other decision is made, in any process. */
  withLock<Result>(
    work: (tx: Transaction) => Promise<Result>,
    timeoutMs?: number,
  ): Promise<Result> {
    return this.transactions.run(async (tx) => {
      await this.locks.lockDecisions(tx);
      return work(tx);
    }, timeoutMs);
  }

  /** The caller must hold the lock on decisions. Reports wait only from here to the commit. */
  async record(tx: Transaction, events: ServerEvent[]): Promise<void> {
    if (events.length === 0) return;
    await this.locks.lockWholeLog(tx);
    await this.eventLog.append(tx, events);
    await this.projections.projectDecisions(tx, events);
  }
}
