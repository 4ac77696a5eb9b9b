import type { Transaction } from '../database/database.ts';
import { projectParams } from '../params/params.projection.ts';
import { projectEvidence } from '../retune/evidence.projection.ts';
import { projectRounds } from '../retune/rounds.projection.ts';
import { projectMarks } from '../telemetry/marks.projection.ts';
import { projectRuleCounts } from '../telemetry/rule-counts.projection.ts';
import { EVENT_VERSION, type LogEvent } from './events.ts';

/**
 * Each reads only the events it is given and its own tables, never the clock or the catalogue. So
 * the log, replayed in batches of any size, gives the same tables again.
 */
const PROJECTIONS = [
  projectMarks,
  projectRuleCounts,
  projectEvidence,
  projectParams,
  projectRounds,
];

/** Appends and projects in the caller's transaction, which must hold a lock from `locks.ts`. */
export async function append(tx: Transaction, events: readonly LogEvent[]): Promise<void> {
  if (events.length === 0) return;
  await tx.$executeRaw`
    INSERT INTO events (at, type, version, client_id, data)
    SELECT (event->>'at')::timestamptz, event->>'type', ${EVENT_VERSION}::smallint,
           event->>'clientId', event->'data'
    FROM jsonb_array_elements(${JSON.stringify(events)}::jsonb) WITH ORDINALITY AS batch(event, place)
    ORDER BY place`;
  await project(tx, events);
}

export async function project(tx: Transaction, events: readonly LogEvent[]): Promise<void> {
  for (const projection of PROJECTIONS) await projection(tx, events);
}
