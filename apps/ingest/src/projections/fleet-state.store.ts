// Raw SQL, because Prisma's client cannot reach the temporary tables of a rebuild.
import { Injectable, ServiceUnavailableException } from '@nestjs/common';
import type { ServerEvent } from '../event-log/events.ts';
import { Prisma } from '../generated/client.ts';
import { Database } from '../infrastructure/database/database.ts';
import type { Transaction } from '../infrastructure/database/transactions.ts';
import { evolveFleetState, INITIAL_STATE, type FleetState } from './fleet-state.ts';

export const SELECT_FLEET_STATE = Prisma.sql`SELECT state::text FROM fleet_state`;

export interface FleetStateRow {
  state: string;
}

/** Writing to emptied projections would count reports twice and reuse version numbers, so it throws. */
export function parseFleetState([row]: FleetStateRow[]): FleetState {
  if (row) return { ...INITIAL_STATE, ...(JSON.parse(row.state) as Partial<FleetState>) };
  throw new ServiceUnavailableException(
    'The projections are empty. Call POST /v1/admin/rebuild, or restart the server.',
  );
}

@Injectable()
export class FleetStateStore {
  constructor(private readonly database: Database) {}

  async read(tx: Transaction = this.database): Promise<FleetState> {
    return parseFleetState(await tx.$queryRaw<FleetStateRow[]>(SELECT_FLEET_STATE));
  }

  /** Only the first start and a rebuild may find no state. */
  async readOrInitial(tx: Transaction): Promise<FleetState> {
    const rows = await tx.$queryRaw<FleetStateRow[]>(SELECT_FLEET_STATE);
    return rows.length > 0 ? parseFleetState(rows) : INITIAL_STATE;
  }

  async project(tx: Transaction, events: ServerEvent[]): Promise<void> {
    const state = events.reduce(evolveFleetState, await this.readOrInitial(tx));
    await tx.$executeRaw`
      INSERT INTO fleet_state VALUES (true, ${JSON.stringify(state)}::text::json)
      ON CONFLICT (id) DO UPDATE SET state = excluded.state`;
  }
}
