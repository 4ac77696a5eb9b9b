import { perRule, RULE_IDS, type RuleId, type Tally } from '@claude-turbo/model-params';
import { Injectable } from '@nestjs/common';
import type { WindowTally } from '../../event-log/carried-state.ts';
import type { Transaction } from '../../infrastructure/database/transactions.ts';
import { windowOf, type FleetState } from '../../projections/fleet-state.ts';
import { addEvidence } from '../../projections/stream.ts';
import { EvidenceStore, type StreamEvidence } from './evidence.store.ts';

/** One tally per client, for each rule in its current window and for each probe in force. */
export type FleetEvidence = Record<'evidence' | 'probeEvidence', Record<RuleId, Tally[]>>;

@Injectable()
export class EvidenceService {
  constructor(private readonly store: EvidenceStore) {}

  async read(tx: Transaction, state: FleetState): Promise<FleetEvidence> {
    const evidence = perRule((): Tally[] => []);
    const probeEvidence = perRule((): Tally[] => []);
    for await (const client of this.clients(tx)) {
      for (const rule of RULE_IDS) {
        addIfInWindow(evidence[rule], client.evidence.rules[rule], windowOf(state, rule));
        // An id that first reported after the salt was published could have been chosen to fit it.
        const since = state.probesSince[rule];
        if (since !== undefined && client.known_since < since) {
          addIfInWindow(probeEvidence[rule], client.evidence.probes[rule], since);
        }
      }
    }
    return { evidence, probeEvidence };
  }

  /** Yields each client once, with its streams added up: more epochs must not mean more votes. */
  private async *clients(tx: Transaction): AsyncGenerator<StreamEvidence> {
    let client: StreamEvidence | undefined;
    let page = await this.store.readPage(tx);
    while (page.length > 0) {
      for (const stream of page) {
        if (client?.client_id === stream.client_id) {
          client.known_since = Math.min(client.known_since, stream.known_since);
          addEvidence(client.evidence, stream.evidence);
          continue;
        }
        if (client) yield client;
        client = stream;
      }
      page = await this.store.readPage(tx, page.at(-1));
    }
    if (client) yield client;
  }
}

function addIfInWindow(tallies: Tally[], tally: WindowTally | undefined, window: number): void {
  if (tally?.[0] === window) tallies.push({ fires: tally[1], overrides: tally[2] });
}
