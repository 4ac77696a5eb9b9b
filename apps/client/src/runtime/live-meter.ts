import { billedTokens, carryRates, Meter, newMeterState, newSaving } from '@claude-turbo/billing';
import type { Bill, Metered, MeteredRequest, MeterEvent, SentRequest } from '@claude-turbo/billing';
import type { Lifetimes } from '@claude-turbo/billing';
import {
  newPastAgent,
  noteRequest,
  remember,
  take,
  type EngineEvent,
} from '@claude-turbo/heuristics';
import { isRuleId, type RuleId } from '@claude-turbo/model-params';
import { compactionPoint, ownWindow } from '../agents/claude-code/compaction.ts';
import { sideRequest } from '../agents/claude-code/side-requests.ts';
import { sumOf } from '../platform/sum-of.ts';
import { lifetimesOf } from '../state/config/lifetimes.ts';
import type { CounterStore } from '../state/counters/counter-store.ts';
import type { AgentRef, EntryBody } from '../state/ledger/entries.ts';
import type { Ledger } from '../state/ledger/ledger.ts';
import type { LeverStore } from '../state/levers/lever-store.ts';
import type { Settings } from '../state/params/live-settings.ts';
import type { SessionStore } from '../state/sessions/session-store.ts';
import type { AgentMeter, RequestSetup } from '../state/sessions/session.ts';
import type { ReportFailure } from './failures.ts';
import { largeMissOf } from './miss-cause.ts';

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

  lastModelOf({ session, agent }: AgentRef): string | undefined {
    const { threads } = this.needs.sessions.open(session).meter;
    return threads.find((thread) => thread.agent === agent)?.last?.model;
  }

  add(who: AgentRef, event: MeterEvent, setup: RequestSetup = {}): Metered {
    const { sessions, leverStore } = this.needs;
    const { prices, config } = this.needs.settings();
    const sums = sessions.open(who.session).meter;
    const state = this.stateOf(who);
    const largeMiss = event.kind === 'request' ? largeMissOf(state, event, setup) : undefined;
    if (event.kind === 'request') Object.assign(state, { setup, compacted: undefined });
    const lifetimes = lifetimesOf(config);
    if (event.kind === 'request') noteShape(who, state, event, lifetimes);
    if (event.kind === 'compaction-ended') state.compacted = true;
    const metered = new Meter(state, {
      prices,
      lifetimes,
      compactsAt: compactionPoint(ownWindow(sums.window)),
    }).add(event);

    const { saved } = metered;
    sums.savedUsd += sumOf(Object.values(saved), (dollars) => dollars);
    leverStore.note(saved);
    if ('usage' in event) {
      const price = prices.priceOf(event.model);
      const { write = 0, read = 0 } = price ? carryRates(event.usage, price) : {};
      const miss = largeMiss && {
        cause: largeMiss.cause === 'unknown' && metered.miss ? 'claude_turbo' : largeMiss.cause,
        tokens: largeMiss.tokens,
        usd: largeMiss.tokens * (write - read),
      };
      this.addMoney(who, { ...this.entryFor(event), saved, miss });
    } else if (Object.keys(saved).length > 0) {
      this.addMoney(who, { kind: 'charge', saved });
    }
    return metered;
  }

  /** For a response that we saw ourselves, and did not read of in a transcript. */
  addResponse(
    who: AgentRef,
    event: MeteredRequest | (MeterEvent & { kind: 'refresh' }),
    setup?: RequestSetup,
  ): Metered {
    const metered = this.add(who, event, setup);
    this.countResponse(who, event, metered.miss);
    return metered;
  }

  /** A request beside `who`'s conversation. It is no turn, so it neither earns nor ends a saving. */
  addSideRequest(who: AgentRef, side: string, request: SentRequest, isEstimate = false): void {
    const { sentAt, endedAt } = request;
    if (sideRequest(side).isFork) this.add(who, { kind: 'fork', sentAt, endedAt });
    const entry = this.entryFor(request);
    if (isEstimate) {
      const estimate = { estimatedUsd: entry.usd ?? 0, unpriced: entry.unpriced };
      return this.needs.ledger.add(who, { kind: 'charge', saved: {}, side, ...estimate });
    }
    this.addMoney(who, { ...entry, saved: {}, side });
    this.countResponse(who, request);
  }

  /** Adds the region's surcharge and the advisors to a request that the plugin has reported without them. */
  addUnseenCost(who: AgentRef, { model, usage }: SentRequest): void {
    if (!usage.usOnly && !usage.advisors) return;
    const { prices } = this.needs.settings();
    const bill = prices.billOf(model, usage);
    const seen = prices.billOf(model, { ...usage, usOnly: undefined, advisors: undefined });
    const cost = { usd: bill.usd - seen.usd, unpriced: unpricedIn(bill) };
    this.addMoney(who, { kind: 'charge', saved: {}, ...cost });
  }

  /** A fire or an override that has no tokens of its own, such as a lever's. */
  count(who: AgentRef, kind: 'fire' | 'override', fire: { rule: RuleId; threshold: number }): void {
    const { rule, threshold } = fire;
    const tokens = { savedTokens: 0, noticeTokens: 0, returnedTokens: 0 };
    this.countFor(who, { kind, callId: '', rule, threshold, ...tokens });
    this.addCount(who, kind, rule);
  }

  /** The counters tune the rules for Claude Code, here and in a fleet, so other clients stay out. */
  countFor({ client }: AgentRef, event: Parameters<CounterStore['count']>[0]): void {
    if (client === undefined) this.needs.counters.count(event);
  }

  /** What the engine reports of a rule. */
  record(who: AgentRef, event: EngineEvent): void {
    if (event.kind === 'failure') return this.needs.fail(`${event.rule} was skipped`, event.error);
    const { callId: call, rule } = event;
    this.countFor(who, event);
    if (event.kind !== 'fetch') this.addCount(who, event.kind, rule);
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

  private addCount(who: AgentRef, kind: 'fire' | 'override', rule: RuleId): void {
    this.needs.ledger.add(who, { kind, rule });
    if (kind === 'override') return;
    const fires = (this.needs.sessions.open(who.session).meter.fires ??= {});
    fires[rule] = (fires[rule] ?? 0) + 1;
  }

  /** The counters get the very dollars that the ledger gets, so a report agrees with `stats`. */
  private addMoney(who: AgentRef, entry: Extract<EntryBody, { saved: unknown }>): void {
    const { ledger, settings } = this.needs;
    ledger.add(who, entry);
    const sums = this.needs.sessions.open(who.session).meter;
    if (sums.costUsd !== undefined) sums.costUsd += entry.usd ?? 0;
    if (entry.usd) this.countFor(who, { kind: 'bill', usd: entry.usd });
    for (const [id, usd] of Object.entries(entry.saved)) {
      const by = isRuleId(id) ? { id, threshold: settings().heuristics[id].threshold } : undefined;
      if (usd !== 0) this.countFor(who, { kind: 'saving', usd, by });
    }
  }

  private entryFor({ model, usage }: SentRequest) {
    const bill = this.needs.settings().prices.billOf(model, usage);
    return {
      kind: 'request',
      model,
      usage: billedTokens(usage),
      usd: bill.parts[0]?.cost ? bill.usd : null,
      unpriced: unpricedIn(bill),
    } as const;
  }

  private countResponse(who: AgentRef, { usage }: SentRequest, miss?: Metered['miss']): void {
    const missed = { missed: miss?.tokens ?? 0, missedDollars: miss?.dollars ?? 0 };
    this.countFor(who, { kind: 'request', usage: billedTokens(usage), ...missed });
  }
}

function noteShape(who: AgentRef, state: AgentMeter, request: SentRequest, lifetimes: Lifetimes) {
  const shape = (state.shape ??= newPastAgent(`${who.session} ${who.agent}`, who.agent === 'main'));
  const { sentAt, usage } = request;
  const { stoppedAt = 0 } = state;
  const workMs = (stoppedAt > shape.lastAt ? stoppedAt : sentAt) - shape.lastAt;
  noteRequest(shape, { sentAt, usage, workMs }, lifetimes);
}

function unpricedIn({ parts }: Bill): string[] | undefined {
  const models = parts.flatMap(({ model, cost }) => (cost ? [] : model));
  return models.length > 0 ? models : undefined;
}
