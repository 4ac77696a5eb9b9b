import { randomBytes } from 'node:crypto';
import { completeHeuristics, type Heuristics } from '@claude-turbo/model-params';
import type { Fire } from '../apps/client/src/features/replay/fire.ts';
import { countEvent, newCounters } from '../apps/client/src/state/counters/counters.ts';
import { usableParams } from '../apps/client/src/state/params/acceptance.ts';
import { buildReport } from '../apps/client/src/runtime/sync/report.ts';
import {
  fetchParams,
  sendReport,
  type Server,
} from '../apps/client/src/runtime/sync/server-api.ts';

/** One developer's client: its real counters, reports and requests, with its state in memory. */
export class FleetClient {
  readonly #id = randomBytes(16).toString('hex');
  readonly #counters = newCounters();
  #heuristics = completeHeuristics({});
  #paramsVersion = 0;
  #etag: string | undefined;

  constructor(private readonly server: Server) {}

  async pull(): Promise<Heuristics> {
    const fresh = await fetchParams(this.server, this.#etag);
    if (fresh) {
      this.#heuristics = completeHeuristics(usableParams(fresh.params).params.heuristics);
      this.#paramsVersion = fresh.params.version;
      this.#etag = fresh.etag;
    }
    return this.#heuristics;
  }

  async report(toolCalls: number, fires: readonly Fire[]): Promise<void> {
    const now = Date.now();
    const counters = this.#counters;
    for (let call = 0; call < toolCalls; call++) countEvent(counters, { kind: 'invocation' }, now);
    for (const { ref, terms, netTokens, netDollars, overridden } of fires) {
      const returnedTokens = terms.savedTokens - netTokens;
      countEvent(counters, { kind: 'fire', ...ref, ...terms }, now);
      countEvent(
        counters,
        { kind: overridden ? 'override' : 'fetch', ...ref, returnedTokens },
        now,
      );
      const by = { id: ref.rule, threshold: ref.threshold };
      countEvent(counters, { kind: 'saving', usd: netDollars, by }, now);
    }
    counters.seq += 1;
    const report = buildReport(counters, {
      clientId: this.#id,
      proxyRunning: false,
      paramsVersion: this.#paramsVersion,
      now,
    });
    await sendReport(this.server, report);
  }
}
