import { completeHeuristics } from '@claude-turbo/model-params';
import type { Database } from '../database/database.ts';
import { recordDecision } from '../projections/decisions.ts';
import { lockDecisions } from '../event-log/turns.ts';
import { rebuildIfEmptied } from '../rebuild/rebuild.ts';
import { findFleetState } from '../projections/fleet-state.projection.ts';
import { BEFORE_ANY_EVENT } from '../projections/fleet-state.ts';
import { decidePublication } from './publication.ts';

/**
 * Publishes the defaults of any rule that the params lack: all of them at the first start, and the
 * new ones after an upgrade. Filling them in on each read would give one version two meanings.
 */
export async function publishCatalogue(database: Database): Promise<void> {
  await rebuildIfEmptied(database);
  await database.$transaction(async (tx) => {
    await lockDecisions(tx);
    const state = (await findFleetState(tx)) ?? BEFORE_ANY_EVENT;
    const heuristics = completeHeuristics(state.params.heuristics);
    const reason =
      state.params.version === 0
        ? 'The first start published the defaults.'
        : 'A release added rules, or changed their bounds.';
    await recordDecision(tx, decidePublication(state, { heuristics, cause: 'catalogue', reason }));
  });
}
