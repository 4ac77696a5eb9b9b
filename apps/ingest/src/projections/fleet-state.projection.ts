import { ServiceUnavailableException } from '@nestjs/common';
import type { Transaction } from '../database/database.ts';
import type { Statements } from '../database/plain-transaction.ts';
import type { ServerEvent } from '../event-log/events.ts';
import { BEFORE_ANY_EVENT, evolveFleetState, type FleetState } from './fleet-state.ts';

export async function findFleetState(tx: Statements): Promise<FleetState | undefined> {
  const [row] = await tx.$queryRaw<{ state: string }[]>`SELECT state::text FROM fleet_state`;
  return row && { ...BEFORE_ANY_EVENT, ...(JSON.parse(row.state) as Partial<FleetState>) };
}

/** Writing on emptied projections would count reports twice and use versions again, for good. */
export async function readFleetState(tx: Statements): Promise<FleetState> {
  const state = await findFleetState(tx);
  if (state) return state;
  throw new ServiceUnavailableException(
    'The projections are empty. Call POST /v1/admin/rebuild, or restart the server.',
  );
}

export async function projectFleetState(tx: Transaction, events: ServerEvent[]): Promise<void> {
  const state = events.reduce(evolveFleetState, (await findFleetState(tx)) ?? BEFORE_ANY_EVENT);
  await tx.$executeRaw`
    INSERT INTO fleet_state VALUES (true, ${JSON.stringify(state)}::text::json)
    ON CONFLICT (id) DO UPDATE SET state = excluded.state`;
}
