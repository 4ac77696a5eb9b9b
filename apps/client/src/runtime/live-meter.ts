import { Meter, newMeterState, newSaving, requestCost, total } from '@claude-turbo/billing';
import type { Metered, MeteredRequest, MeterEvent } from '@claude-turbo/billing';
import { remember, take, type EngineEvent } from '@claude-turbo/heuristics';
import type { RuleId } from '@claude-turbo/model-params';
import { compactionPoint, ownWindow } from '../agents/claude-code/compaction.ts';
import { sumOf } from '../platform/sum-of.ts';
import type { CounterStore } from '../state/counters/counter-store.ts';
import type { AgentRef } from '../state/ledger/entries.ts';
import type { Ledger } from '../state/ledger/ledger.ts';
import type { LeverStore } from '../state/levers/lever-store.ts';
import type { Settings } from '../state/params/live-settings.ts';
import type { SessionStore } from '../state/sessions/session-store.ts';
import type { AgentMeter } from '../state/sessions/session.ts';
import type { ReportFailure } from './failures.ts';

const MAX_AGENTS = 32;

interface Needs {
  settings: () => Settings;
  sessions: SessionStore;
  counters: CounterStore;
  ledger: Ledger;
  leverStore: LeverStore;
  fail: ReportFailure;
}

/** Gives the meter what happens in real conversations, and writes the outcome to the ledger and counters. */
export class LiveMeter {
  constructor(private readonly needs: Needs) {}

  stateOf({ session, agent }: AgentRef): AgentMeter {
    const { threads } = this.needs.sessions.open(session).meter;
    const state = take(threads, (thread) => thread.agent === agent) ?? {
      agent,
      ...newMeterState(),
    };
    remember(threads, state, MAX_AGENTS);
    return state;
  }

  add(who: AgentRef, event: MeterEvent): Metered {
    const { sessions, ledger, leverStore } = this.needs;
    const { prices, config } = this.needs.settings();
    const sums = sessions.open(who.session).meter;
    const metered = new Meter(this.stateOf(who), {
      prices,
      cacheLifetime: config.cache_lifetime_seconds && config.cache_lifetime_seconds * 1000,
      compactsAt: compactionPoint(ownWindow(sums.window)),
    }).add(event);

    const { saved } = metered;
    sums.savedUsd += sumOf(Object.values(saved), (dollars) => dollars);
    leverStore.note(saved);
    if ('usage' in event) {
      const { model, usage } = event;
      const price = prices.priceOf(model);
      const usd = price ? total(requestCost(usage, price)) : null;
      ledger.add(who, { kind: 'request', model, usage, usd, saved });
    } else if (Object.keys(saved).length > 0) {
      ledger.add(who, { kind: 'charge', saved });
    }
    return metered;
  }

  /** For a response that we saw ourselves, and did not read of in a transcript. */
  addResponse(who: AgentRef, event: MeteredRequest | (MeterEvent & { kind: 'refresh' })): Metered {
    const metered = this.add(who, event);
    const { miss } = metered;
    const [missed, missedDollars] = [miss?.tokens ?? 0, miss?.dollars ?? 0];
    this.needs.counters.count({ kind: 'request', usage: event.usage, missed, missedDollars });
    return metered;
  }

  /** A fire or an override that has no tokens of its own, such as a lever's. */
  count(who: AgentRef, kind: 'fire' | 'override', fire: { rule: RuleId; threshold: number }): void {
    const { rule, threshold } = fire;
    const tokens = { savedTokens: 0, noticeTokens: 0, returnedTokens: 0 };
    this.needs.counters.count({ kind, callId: '', rule, threshold, ...tokens });
    this.needs.ledger.add(who, { kind, rule });
  }

  /** What the engine reports of a rule. */
  record(who: AgentRef, event: EngineEvent): void {
    if (event.kind === 'failure') return this.needs.fail(`${event.rule} was skipped`, event.error);
    const { callId: call, rule } = event;
    this.needs.counters.count(event);
    if (event.kind !== 'fetch') this.needs.ledger.add(who, { kind: event.kind, rule });
    if (event.kind === 'fire') {
      const { savedTokens: tokens, noticeTokens } = event;
      const saving = newSaving({ rule, call, tokens, noticeTokens, since: Date.now() });
      return void this.add(who, { kind: 'fire', saving });
    }

    const saving = this.stateOf(who).savings.find(
      (each) => each.call === call && each.rule === rule,
    );
    if (!saving) return;
    if (event.kind === 'override') return void this.add(who, { kind: 'override', saving });
    this.add(who, { kind: 'fetch', saving, tokens: event.returnedTokens });
    // Fetching even a part took a request that the model would not have needed.
    this.add(who, { kind: 'extra-work', rule, roundTrips: 1 });
  }
}
