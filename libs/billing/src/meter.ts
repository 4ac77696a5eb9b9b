import { cacheAfter, foundCold, missedTokens, refresh, type Lifetimes } from './cache.ts';
import { API_LIFETIMES, cachedTokens, expiryOf, SHARED_PREFIX_TOKENS } from './cache.ts';
import { carryRates, noUsage, promptTokens, requestCost, roundTripDollars, total } from './cost.ts';
import type { MeteredRequest, MeterEvent } from './meter-events.ts';
import type { MeterState } from './meter-state.ts';
import type { PriceTable } from './prices.ts';
import { asShortLived, keeperOf } from './request-savings.ts';
import { savingOfCompaction, savingsOf, type Metered } from './request-savings.ts';
import { newSaving, override, takeBack, type Saving } from './saving.ts';

export interface MeterSettings {
  prices: Pick<PriceTable, 'priceOf'>;
  /** Where the user has said that they are not the API's usual ones. */
  lifetimes?: Lifetimes;
  /** The context size at which the agent would have compacted by itself. Savings end there. */
  compactsAt?: number;
}

/** An agent's summary of its conversation is about this long. */
export const SUMMARY_TOKENS = 5000;
/** After a compaction, an agent is expected to make this many requests to find its way again. */
export const ROUND_TRIPS_AFTER_COMPACTION = 8;
/** Older savings than these are no longer counted, which errs on the low side. */
const MAX_SAVINGS = 300;
/** A token is between 1.5 and 6 bytes. Anything else is a `usage` that cannot be compared. */
const [MIN_DENSITY, MAX_DENSITY] = [1 / 6, 1 / 1.5];

type EventOf<Kind> = Extract<MeterEvent, { kind: Kind }>;

const charge = (rule: string, dollars: number): Metered => ({
  saved: dollars === 0 ? {} : { [rule]: -dollars },
});

/**
 * Turns the events of one agent's conversation into dollars saved, net, by rule. Live metering gives
 * it what happened, and replay what would have happened. It keeps nothing outside `state`.
 */
export class Meter {
  constructor(
    private readonly state: MeterState,
    private readonly settings: MeterSettings,
  ) {}

  add(event: MeterEvent): Metered {
    const { state } = this;
    switch (event.kind) {
      case 'request':
        return this.#request(event);
      case 'refresh':
        return this.#refresh(event);
      case 'fork':
        return this.#fork(event);
      case 'fetch':
        return charge(event.saving.rule, takeBack(event.saving, event.tokens));
      case 'override':
        return charge(event.saving.rule, override(event.saving, this.#roundTripDollars));
      case 'extra-work':
        return this.#extraWork(event);
      case 'compaction-ended':
        return this.#endCompaction();
      case 'compaction-started':
        state.compaction = event.rule === undefined ? undefined : { rule: event.rule };
        break;
      case 'lifetime-chosen':
        state.longLifetimeBy = event.rule;
        break;
      case 'fire':
        this.#keep(event.saving);
        break;
      case 'history-lost':
        this.#lose(event);
    }
    return { saved: {} };
  }

  /** The cost of one more request at the size of the last one. */
  get #roundTripDollars(): number {
    const last = this.#lastWithPrice();
    return last ? roundTripDollars(last.usage, last.price) : 0;
  }

  #lastWithPrice() {
    const { last } = this.state;
    const price = last && this.settings.prices.priceOf(last.model);
    return price && { usage: last.usage, price };
  }

  #request(request: MeteredRequest): Metered {
    const { state } = this;
    const { usage, textBytes, cleared, holds } = request;
    const density = textBytes && (promptTokens(usage) + (cleared?.tokens ?? 0)) / textBytes;
    if (density && density >= MIN_DENSITY && density <= MAX_DENSITY) state.density = density;

    const { last, compaction } = state;
    const isSummary = compaction !== undefined && !compaction.ended;
    // A rewind ends the savings that came after it.
    if (holds && !isSummary) {
      state.savings = state.savings.filter(({ call, written }) => !call || !written || holds(call));
    }
    this.#endSavingsPastOwnWindow(promptTokens(usage));

    const price = request.isCopy ? undefined : this.settings.prices.priceOf(request.model);
    const metered = price
      ? savingsOf(state, request, price, this.settings.lifetimes)
      : { saved: {} };
    if (isSummary) {
      state.last ??= cacheAfter(request, undefined, this.settings.lifetimes);
      // A summary is written from all but the last exchange, so only a large miss is a cold cache.
      const before = state.last.usage;
      compaction.missedTokens = foundCold(before, usage) ? missedTokens(before, usage) : 0;
      return metered;
    }
    const compacted = savingOfCompaction(state, request);
    if (compacted) this.#keep(compacted);
    const cache = cacheAfter(request, last, this.settings.lifetimes);
    state.last = Object.assign(cache, { blame: request.blame, cleared });
    state.compaction = undefined;
    return metered;
  }

  #refresh(event: EventOf<'refresh'>): Metered {
    const { last } = this.state;
    if (last) {
      refresh(last, event);
      last.refreshedBy = event.rule;
    }
    const price = this.settings.prices.priceOf(event.model);
    return charge(event.rule, price ? total(requestCost(event.usage, price)) : 0);
  }

  /** If it would have found the cache cold without us, it has had the gain that the next request would have had. */
  #fork({ sentAt, endedAt }: EventOf<'fork'>): Metered {
    const { last, longLifetimeBy } = this.state;
    const priced = this.#lastWithPrice();
    if (!last || sentAt <= last.sentAt) return { saved: {} };
    const { short } = this.settings.lifetimes ?? API_LIFETIMES;
    const rule = sentAt <= expiryOf(last) && keeperOf(last, sentAt, longLifetimeBy, short);
    Object.assign(last, { sentAt, endedAt, coldWithoutUs: undefined });
    if (!rule || !priced) return { saved: {} };
    const usage = longLifetimeBy === undefined ? last.usage : asShortLived(last.usage);
    const { write, read } = carryRates(usage, priced.price);
    const rewritten = Math.max(0, cachedTokens(usage) - SHARED_PREFIX_TOKENS);
    return charge(rule, -rewritten * (write - read));
  }

  #extraWork({
    rule,
    roundTrips,
    addedTokens,
    rewrittenTokens = 0,
    at = 0,
  }: EventOf<'extra-work'>) {
    if (addedTokens) this.#keep(newSaving({ rule, tokens: -addedTokens, since: at }));
    const last = this.#lastWithPrice();
    if (!last) return { saved: {} };
    const { write, read } = carryRates(last.usage, last.price);
    return charge(rule, roundTrips * this.#roundTripDollars + rewrittenTokens * (write - read));
  }

  #endCompaction(): Metered {
    const { state } = this;
    const { compaction } = state;
    if (!compaction) {
      state.savings = [];
      state.last = undefined;
      return { saved: {} };
    }
    compaction.ended = true;
    // Without us the old history would still be there, with what the rules had cut from it.
    for (const saving of state.savings) saving.call = '';

    // A transcript does not hold the request that wrote the summary, so its cost is estimated.
    const last = compaction.missedTokens === undefined && this.#lastWithPrice();
    if (!last) return { saved: {} };
    const usage = { ...noUsage(), cacheRead: promptTokens(last.usage), output: SUMMARY_TOKENS };
    return charge(compaction.rule, total(requestCost(usage, last.price)));
  }

  #lose({ calls, stillKeptOut }: EventOf<'history-lost'>): void {
    const { state } = this;
    state.savings = calls ? state.savings.filter(({ call }) => !calls.has(call)) : [];
    if (stillKeptOut) this.#keep(newSaving({ ...stillKeptOut, written: true }));
  }

  /** Past its own window the agent would have compacted anyway, so our compactions stop saving. */
  #endSavingsPastOwnWindow(contextTokens: number): void {
    const { state } = this;
    const { compactsAt } = this.settings;
    if (compactsAt === undefined) return;
    if (!state.savings.some(({ call, tokens }) => call === '' && tokens > 0)) return;
    const withoutUs = state.savings.reduce((sum, { tokens }) => sum + tokens, contextTokens);
    if (withoutUs > compactsAt) state.savings = [];
  }

  #keep(saving: Saving): void {
    if (saving.tokens === 0 && saving.noticeTokens === 0) return;
    if (this.state.savings.push(saving) > MAX_SAVINGS) this.state.savings.shift();
  }
}
