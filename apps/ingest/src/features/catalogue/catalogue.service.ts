import { completeHeuristics } from '@claude-turbo/model-params';
import { Injectable } from '@nestjs/common';
import { decidePublication } from '../../decisions/decide-publication.ts';
import { DecisionsService } from '../../decisions/decisions.service.ts';
import { FleetStateStore } from '../../projections/fleet-state.store.ts';
import { RebuildService } from '../rebuild/rebuild.service.ts';

@Injectable()
export class CatalogueService {
  constructor(
    private readonly decisions: DecisionsService,
    private readonly fleetState: FleetStateStore,
    private readonly rebuilds: RebuildService,
  ) {}

  /**
   * Publishes the defaults of any rule that the params lack: all of them at the first start, and the
   * new ones after an upgrade. Filling them in on each read would give one version two meanings.
   */
  async publish(): Promise<void> {
    // Otherwise a log with emptied projections would look like a first start.
    await this.rebuilds.rebuildIfEmptied();
    await this.decisions.withLock(async (tx) => {
      const state = await this.fleetState.readOrInitial(tx);
      const heuristics = completeHeuristics(state.params.heuristics);
      const reason =
        state.params.version === 0
          ? 'The first start published the defaults.'
          : 'A release added rules, or changed their bounds.';
      const events = decidePublication(state, { heuristics, cause: 'catalogue', reason });
      await this.decisions.record(tx, events);
    });
  }
}
