import { completeHeuristics, type Report } from '@claude-turbo/model-params';
import type { Database } from '../database/database.ts';
import { lockClients } from '../database/locks.ts';
import { append } from '../event-log/event-log.ts';
import { readParams } from '../params/params.projection.ts';
import { decideReports, streamOf } from './decide-reports.ts';
import { readMarks } from './marks.projection.ts';

/** Resolves once the reports are committed. A batch takes as many statements as one report. */
export async function recordReports(database: Database, reports: readonly Report[]): Promise<void> {
  await database.$transaction(async (tx) => {
    await lockClients(
      tx,
      reports.map((report) => report.client_id),
    );
    const marks = await readMarks(tx, reports.map(streamOf));
    const heuristics = completeHeuristics((await readParams(tx)).heuristics);
    await append(tx, decideReports(reports, { marks, heuristics, at: new Date() }));
  });
}
