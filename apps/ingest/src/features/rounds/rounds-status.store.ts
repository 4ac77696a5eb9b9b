// Raw SQL, so that every time is by the database's clock, whatever the machines' clocks say.
import { Injectable } from '@nestjs/common';
import type { RoundResult } from '../../event-log/events.ts';
import { Prisma } from '../../generated/client.ts';
import { Database } from '../../infrastructure/database/database.ts';
import { selectRows } from '../../infrastructure/database/json-rows.ts';
import type { Heartbeat } from './rounds-status.ts';
import type { RoundsStatus } from './rounds.schemas.ts';

type HeartbeatRow = { now: string } & (
  { schedule: null } | { schedule: string; seen_at: string; scheduled_since: string }
);

@Injectable()
export class RoundsStatusStore {
  constructor(private readonly database: Database) {}

  async beat(schedule: string): Promise<void> {
    await this.database.$executeRaw`
      INSERT INTO worker_heartbeat AS was (id, seen_at, schedule, scheduled_since)
      VALUES (true, now(), ${schedule}, now())
      ON CONFLICT (id) DO UPDATE SET
        seen_at = now(),
        schedule = excluded.schedule,
        scheduled_since =
          CASE WHEN was.schedule = excluded.schedule THEN was.scheduled_since ELSE now() END`;
  }

  async readHeartbeat(): Promise<{ now: Date; heartbeat?: Heartbeat }> {
    const [row] = (await selectRows<HeartbeatRow>(
      this.database,
      Prisma.sql`SELECT * FROM (SELECT now()) clock LEFT JOIN worker_heartbeat ON true`,
    )) as [HeartbeatRow];
    const now = new Date(row.now);
    if (row.schedule === null) return { now };
    const times = { seenAt: new Date(row.seen_at), scheduledSince: new Date(row.scheduled_since) };
    return { now, heartbeat: { schedule: row.schedule, ...times } };
  }

  /** Ordering by the client as well lets the index on clients skip every report. */
  async readLastRound(): Promise<RoundsStatus['last']> {
    const [row] = await selectRows<{ at: string; data: RoundResult }>(
      this.database,
      Prisma.sql`
        SELECT at, data FROM events WHERE client_id IS NULL AND type = 'round_completed'
        ORDER BY client_id DESC, id DESC LIMIT 1`,
    );
    if (!row) return null;
    const { round, version, changes, frozen } = row.data;
    return { round, at: new Date(row.at).toISOString(), version, changes: changes.length, frozen };
  }
}
