import { promptTokens, requestCost, roundTripDollars, total } from '@claude-turbo/billing';
import { noUsage, type PriceTable } from '@claude-turbo/billing';
import { EXPECTED_REREADS, remember, SUMMARY_TOKENS, take } from '@claude-turbo/heuristics';
import type { EngineEvent, FireRef } from '@claude-turbo/heuristics';
import { CACHE_MISSES, type EntryBody, type Savings } from '../../state/ledger/entries.ts';
import { lifetimeOf, unreadTokens } from './cache.ts';
import { savingsOf, type MeteredRequest } from './request-savings.ts';
import type { MeterState, Thread } from './state.ts';

export interface MeterOutlet {
  prices: PriceTable;
  /** In milliseconds, where the user has said that it is not the API's usual one. */
  cacheLifetime: number | undefined;
  now(): number;
  enter(entry: EntryBody): void;
}

const MAX_THREADS = 32;
/** Older savings than these are no longer counted, which errs on the low side. */
const MAX_CARRIED = 300;
const MAX_FILES = 300;
/** A token is between 1.5 and 6 bytes. Anything else is a `usage` that cannot be compared. */
const [MIN_DENSITY, MAX_DENSITY] = [1 / 6, 1 / 1.5];

/** Turns one agent's fires and real usage into dollars, net, as they happen. */
export class Meter {
  readonly thread: Thread;

  constructor(
    private readonly state: MeterState,
    agent: string,
    private readonly outlet: MeterOutlet,
  ) {
    const known = take(state.threads, (thread) => thread.agent === agent);
    this.thread = known ?? { agent, carried: [], read: [], lost: [], rereads: 0 };
    remember(state.threads, this.thread, MAX_THREADS);
  }

  /** Returns the tokens of any cache miss of our making, and what they cost. */
  request(request: MeteredRequest): { missed: number; missedDollars: number } {
    const { thread } = this;
    const { model, usage, textBytes } = request;
    const density = textBytes && (promptTokens(usage) + (request.clearedTokens ?? 0)) / textBytes;
    if (density && density >= MIN_DENSITY && density <= MAX_DENSITY) thread.density = density;

    const price = this.outlet.prices.priceOf(model);
    const blame = request.blame ?? thread.last?.blame ?? CACHE_MISSES;
    const { saved = {}, missed = 0 } = price
      ? savingsOf(thread, request, price, this.state.window)
      : {};
    const usd = price ? total(requestCost(usage, price)) : null;
    this.enter({ kind: 'request', model, usage, usd, saved });
    this.moveOn(request);
    return { missed, missedDollars: missed > 0 ? -(saved[blame] ?? 0) : 0 };
  }

  event(event: Exclude<EngineEvent, { kind: 'failure' }>): void {
    const { callId: call, rule } = event;
    if (event.kind !== 'fetch') this.outlet.enter({ kind: event.kind, rule });
    if (event.kind === 'fire') return this.carry(call, rule, event.savedTokens);

    const carried = this.thread.carried.find((entry) => entry.call === call && entry.rule === rule);
    if (!carried) return;
    const kept =
      event.kind === 'fetch' ? Math.max(0, 1 - event.returnedTokens / carried.tokens) : 0;
    const takenBack = carried.tokens > 0 ? carried.dollars * (1 - kept) : 0;
    if (carried.tokens > 0) carried.tokens *= kept;
    carried.dollars -= takenBack;
    // Fetching even a part took a request that the model would not have needed.
    this.chargeRoundTrip(rule, takenBack);
  }

  chargeRoundTrip(rule: string, further = 0): void {
    const { last } = this.thread;
    const price = last && this.outlet.prices.priceOf(last.model);
    const dollars = further + (price ? roundTripDollars(last.usage, price) : 0);
    if (dollars !== 0) this.enter({ kind: 'charge', saved: { [rule]: -dollars } });
  }

  /** Reading again what a lever took away is that lever's cost. Returns a fire that this overrides. */
  fileRead(path: string, tokens: number): FireRef | undefined {
    const { thread } = this;
    if (!thread.read.includes(path)) remember(thread.read, path, MAX_FILES);
    const { fire } = take(thread.lost, (file) => file.path === path) ?? {};
    if (!fire) return undefined;
    this.chargeRoundTrip(fire.rule);
    this.carry('', fire.rule, -tokens);
    const isBudget = fire.rule === 'C1_context_budget';
    return !isBudget || ++thread.rereads === EXPECTED_REREADS + 1 ? fire : undefined;
  }

  filesLost(paths: readonly string[], fire: FireRef): void {
    for (const path of paths) {
      take(this.thread.lost, (file) => file.path === path);
      remember(this.thread.lost, { path, fire }, MAX_FILES);
    }
  }

  compactionBegins(ours: boolean): void {
    this.thread.compaction = ours ? {} : undefined;
  }

  /** `fire` is given for a compaction that our budget brought about. */
  compactionEnded(fire: FireRef | undefined): void {
    const { thread } = this;
    const files = thread.read.splice(0);
    Object.assign(thread, { lost: [], rereads: 0 });
    if (!fire || !thread.compaction) {
      Object.assign(thread, { carried: [], last: undefined, compaction: undefined });
      return;
    }
    if (!thread.compaction.paid) this.chargeUnseenCompaction(fire.rule);
    thread.compaction.over = true;
    // Without us the old history would still be there, with what the rules had cut from it.
    for (const carried of thread.carried) carried.call = '';
    this.filesLost(files, fire);
  }

  /** A transcript does not hold the request that wrote the summary. */
  private chargeUnseenCompaction(rule: string): void {
    const { last } = this.thread;
    const price = last && this.outlet.prices.priceOf(last.model);
    if (!price) return;
    const usage = { ...noUsage(), cacheRead: promptTokens(last.usage), output: SUMMARY_TOKENS };
    this.enter({ kind: 'charge', saved: { [rule]: -total(requestCost(usage, price)) } });
  }

  private moveOn({ sentAt, endedAt, model, usage, blame, isRefresh }: MeteredRequest): void {
    const { thread } = this;
    const { last, compaction } = thread;
    if (isRefresh && last) {
      last.coldWithoutUs ??= last.endedAt + last.lifetime;
      Object.assign(last, { sentAt, endedAt });
    } else if (compaction && !compaction.over) {
      // The summary is written from all but the last exchange, so only a large miss is a cold cache.
      const wasCold = last && unreadTokens(last, usage) > promptTokens(last.usage) / 2;
      Object.assign(compaction, { paid: true, wasCold });
    } else {
      const lifetime = this.outlet.cacheLifetime ?? lifetimeOf(usage, last?.lifetime);
      thread.last = { sentAt, endedAt, model, usage, lifetime, blame };
      delete thread.compaction;
    }
  }

  private carry(call: string, rule: string, tokens: number): void {
    if (tokens === 0) return;
    const carried = { call, rule, tokens, since: this.outlet.now(), dollars: 0 };
    remember(this.thread.carried, carried, MAX_CARRIED);
  }

  private enter(entry: EntryBody & { saved: Savings }): void {
    for (const dollars of Object.values(entry.saved)) this.state.savedUsd += dollars;
    this.outlet.enter(entry);
  }
}
