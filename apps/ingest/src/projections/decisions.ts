import type { Database, Transaction } from '../database/database.ts';
import { lockWholeLog } from '../database/locks.ts';
import { projectFleetState, readFleetState } from './fleet-state.projection.ts';
import type { FleetState } from './fleet-state.ts';
import { projectVersions } from './versions.projection.ts';
import { projectRounds } from './rounds.projection.ts';
import { append } from '../event-log/event-log.ts';
import type { ServerEvent } from '../event-log/events.ts';
import { lockDecisions } from '../event-log/turns.ts';

export type Decider = (
  state: FleetState,
  tx: Transaction,
) => ServerEvent[] | Promise<ServerEvent[]>;

/** Records what `decider` makes of the state, with no other decision in between. Gives the new state. */
export function decide(database: Database, decider: Decider): Promise<FleetState> {
  return database.$transaction(async (tx) => {
    await lockDecisions(tx);
    await recordDecision(tx, await decider(await readFleetState(tx), tx));
    return readFleetState(tx);
  });
}

/** The caller must hold `lockDecisions`. Reports wait only from here to the commit. */
export async function recordDecision(tx: Transaction, events: ServerEvent[]): Promise<void> {
  if (events.length === 0) return;
  await lockWholeLog(tx);
  await append(tx, events);
  await projectDecisions(tx, events);
}

/**
 * Each projection reads only the events it is given and its own table, never the clock or the
 * catalogue. So the log, replayed in batches of any size, gives the same tables again.
 */
export async function projectDecisions(tx: Transaction, events: ServerEvent[]): Promise<void> {
  if (events.length === 0) return;
  for (const project of [projectFleetState, projectVersions, projectRounds]) {
    await project(tx, events);
  }
}
