import { completeHeuristics } from '@claude-turbo/model-params';
import type { Database } from '../database/database.ts';
import { lockWholeLog } from '../database/locks.ts';
import { append } from '../event-log/event-log.ts';
import { readParams } from './params.projection.ts';
import { decidePublication } from './publication.ts';

/**
 * Publishes the defaults of any rule that the params lack: all of them at the first start, and the
 * new ones after an upgrade. Filling them in on each read would give one version two meanings.
 */
export async function publishCatalogue(database: Database): Promise<void> {
  await database.$transaction(async (tx) => {
    await lockWholeLog(tx);
    const current = await readParams(tx);
    const complete = completeHeuristics(current.heuristics);
    await append(tx, decidePublication(current, complete, 'catalogue', new Date()));
  });
}
