import { perRule, RULE_IDS, type RuleId, type Tally } from '@claude-turbo/model-params';
import type { Transaction } from '../database/database.ts';
import type { Sighting, Stream } from '../event-log/carried-state.ts';
import { selectRows } from '../event-log/json-rows.ts';
import { Prisma } from '../generated/client.ts';
import { windowOf, type FleetState } from '../projections/fleet-state.ts';
import { addEvidence } from '../projections/stream.ts';

const STREAMS_PER_PAGE = 5000;

type Witness = Omit<Stream, 'marks' | 'last_day'>;

/** One tally per client, for each rule in its present window and for each probe in force. */
export async function readEvidence(tx: Transaction, state: FleetState) {
  const evidence = perRule((): Tally[] => []);
  const probeEvidence = perRule((): Tally[] => []);
  for await (const client of clients(tx)) {
    for (const rule of RULE_IDS) {
      collect(evidence, rule, client.evidence.rules[rule], windowOf(state, rule));
      // An id that turned up after the salt was published could have been chosen to fit it.
      const since = state.probesSince[rule];
      if (since !== undefined && client.known_since < since) {
        collect(probeEvidence, rule, client.evidence.probes[rule], since);
      }
    }
  }
  return { evidence, probeEvidence };
}

function collect(
  tallies: Record<RuleId, Tally[]>,
  rule: RuleId,
  sighting: Sighting | undefined,
  window: number,
): void {
  if (sighting?.[0] === window) tallies[rule].push({ fires: sighting[1], overrides: sighting[2] });
}

/** Each client once, with its streams added up: more epochs must not mean more votes. */
async function* clients(tx: Transaction): AsyncGenerator<Witness> {
  let client: Witness | undefined;
  for (let page = await readPage(tx); page.length > 0; page = await readPage(tx, page.at(-1))) {
    for (const stream of page) {
      if (client?.client_id === stream.client_id) {
        merge(client, stream);
        continue;
      }
      if (client) yield client;
      client = stream;
    }
  }
  if (client) yield client;
}

function merge(client: Witness, stream: Witness): void {
  client.known_since = Math.min(client.known_since, stream.known_since);
  addEvidence(client.evidence, stream.evidence);
}

function readPage(tx: Transaction, after?: Witness): Promise<Witness[]> {
  return selectRows(
    tx,
    Prisma.sql`
      SELECT client_id, epoch, known_since, evidence FROM client_streams
      WHERE (client_id, epoch) > (${after?.client_id ?? ''}, ${after?.epoch ?? 0})
      ORDER BY client_id, epoch LIMIT ${STREAMS_PER_PAGE}`,
  );
}
