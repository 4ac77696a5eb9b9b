import {
  MICROS_PER_USD,
  perRule,
  RULE_IDS,
  withDollars,
  type RuleId,
  type Tally,
} from '@claude-turbo/model-params';
import { Injectable } from '@nestjs/common';
import type { PricedTally, WindowTally } from '../../event-log/carried-state.ts';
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
      // Its marks are each the highest of several machines', which gives a rate that none of them has.
      if (client.shared_on) continue;
      const { rules, probes, priced_rules, priced_probes } = client.evidence;
      for (const rule of RULE_IDS) {
        addIfInWindow(evidence[rule], windowOf(state, rule), rules[rule], priced_rules?.[rule]);
        // An id that first reported after the salt was published could have been chosen to fit it.
        const since = state.probesSince[rule];
        if (since !== undefined && client.known_since < since) {
          addIfInWindow(probeEvidence[rule], since, probes[rule], priced_probes?.[rule]);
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
          client.shared_on ??= stream.shared_on;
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

function addIfInWindow(
  tallies: Tally[],
  window: number,
  counts?: WindowTally,
  priced?: PricedTally,
): void {
  const tally = counts?.[0] === window ? { fires: counts[1], overrides: counts[2] } : undefined;
  if (priced?.[0] === window) {
    const dollars = { fires: priced[1], usd: priced[2] / MICROS_PER_USD };
    tallies.push(withDollars(tally ?? { fires: 0, overrides: 0 }, dollars));
  } else if (tally) tallies.push(tally);
}
