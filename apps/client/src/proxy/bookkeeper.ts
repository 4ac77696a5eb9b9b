import { carryRates, PriceTable } from '@claude-turbo/billing';
import type { AgentRef } from '../ledger/entries.ts';
import type { RuleRunner } from '../live/rule-runner.ts';
import { recordedUsage } from '../transcripts/usage.ts';
import { CacheWatch } from './cache-watch.ts';
import type { ResponseReader } from './response-reader.ts';

interface Sent {
  sentAt: number;
  model: string | undefined;
  edited: boolean;
}

/** Enters what a response really cost in the ledger, with any cost of our making. */
export class Bookkeeper {
  private readonly cache = new CacheWatch();

  constructor(private readonly runner: RuleRunner) {}

  enter(who: AgentRef, sent: Sent, reader: ResponseReader): void {
    const { counters, ledger, settings } = this.runner;
    for (let dropped = 0; dropped < reader.droppedHeartbeats; dropped++) {
      counters.count({
        kind: 'fire',
        rule: 'P1_sse_heartbeat',
        threshold: 1,
        callId: '',
        savedTokens: 0,
      });
    }
    const reported = reader.finish();
    if (!reported.usage) return;

    const usage = recordedUsage(reported.usage);
    const model = reported.model ?? sent.model ?? 'unknown';
    const missed = this.cache.missedTokens(`${who.session} ${who.agent}`, {
      ...sent,
      model,
      usage,
    });
    ledger.add(who, { kind: 'request', model, usage, missed: missed || undefined });

    const price = missed > 0 ? new PriceTable(settings().config.prices).priceOf(model) : undefined;
    const rates = price && carryRates(usage, price);
    const missedDollars = rates ? missed * (rates.write - rates.read) : 0;
    counters.count({ kind: 'request', usage, missed, missedDollars });
  }
}
