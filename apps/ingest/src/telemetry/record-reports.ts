import type { Report } from '@claude-turbo/model-params';
import type { Database } from '../database/database.ts';
import { lockClients } from '../database/locks.ts';
import { inPlainTransaction } from '../database/plain-transaction.ts';
import { takeForgotten } from './forgotten-streams.ts';
import { append } from '../event-log/event-log.ts';
import { readFleetState } from '../projections/fleet-state.projection.ts';
import { decideReports, streamOfReport } from './decide-reports.ts';
import { streamKey } from '../projections/stream.ts';
import { readStreams, saveStreams } from '../projections/streams.projection.ts';
import { addTotals } from '../projections/totals.projection.ts';
import { Totals } from '../projections/totals.ts';

/** Resolves once the reports are committed. A batch takes as many statements as one report. */
export async function recordReports(
  database: Database,
  reports: readonly Report[],
  arrived = new Date(),
): Promise<void> {
  const ids = reports.map(streamOfReport);
  const clients = ids.map((id) => id.client_id);
  await inPlainTransaction(database.pool, async (tx) => {
    await lockClients(tx, clients);
    const [state, streams] = await Promise.all([readFleetState(tx), readStreams(tx, ids)]);
    const unknown = ids.filter((id) => !streams.has(streamKey(id)));
    const forgotten = await takeForgotten(tx, unknown);
    const events = decideReports(reports, { streams, forgotten, state, at: arrived.toISOString() });
    if (events.length === 0) return;

    await append(tx, events);
    await saveStreams(tx, [...streams.values()]);
    // Last, because every other replica waits for these rows until the commit.
    const totals = new Totals();
    for (const event of events) totals.add(event);
    await addTotals(tx, totals);
  });
}
