import type { CarryRates } from '@claude-turbo/billing';
import type { FireRef } from '@claude-turbo/heuristics';

export interface FireTerms {
  /** Net of the notice. */
  savedTokens: number;
  noticeTokens: number;
}

/** One intervention, and the money that it would have made or lost. */
export class Fire {
  readonly ref: FireRef;
  readonly terms: FireTerms;
  readonly #sharers = new Set<Fire>();
  #fetchedTokens = 0;
  #written = false;
  /** What one token of the result cost over all the requests that carried it. */
  #dollarsPerToken = 0;
  #overrideDollars: number | undefined;

  constructor(ref: FireRef, terms: FireTerms) {
    this.ref = ref;
    this.terms = terms;
  }

  /** One more request had the result in its context. */
  carry(rates: CarryRates): void {
    this.#dollarsPerToken += this.#written ? rates.read : rates.write;
    this.#written = true;
  }

  /** Takes a running total, so that a copy of the same conversation adds nothing. */
  fetchedSoFar(tokens: number): void {
    this.#fetchedTokens = Math.max(this.#fetchedTokens, tokens);
  }

  /** Another rule had a hand in this fire. It is overridden with it, and has none of the money. */
  shareWith(other: Fire): void {
    this.#sharers.add(other);
  }

  override(roundTripDollars: number): void {
    for (const other of this.#sharers) other.override(0);
    this.#overrideDollars ??= roundTripDollars;
  }

  get overridden(): boolean {
    return this.#overrideDollars !== undefined;
  }

  /** At worst the agent gets everything back, and has our notice on top of it. */
  get netTokens(): number {
    const { savedTokens, noticeTokens } = this.terms;
    const worst = Math.min(savedTokens, -noticeTokens);
    return this.overridden ? worst : Math.max(worst, savedTokens - this.#fetchedTokens);
  }

  get netDollars(): number {
    return this.netTokens * this.#dollarsPerToken - (this.#overrideDollars ?? 0);
  }
}

/** What a fire did to one result. */
export interface Cut {
  fire: Fire;
  /** The oldest turn that its notice points at, or Infinity. It holds only while that turn does. */
  pointsAtTurn: number;
}

/** The fires of one engine, over all files. */
export class FireBook {
  /** How often a rule threw, and was skipped. */
  failures = 0;
  readonly #fires = new Map<string, Fire>();

  /** A fire in a copy of a conversation is the fire that is on the books already. */
  enter({ callId, rule, threshold }: FireRef, terms: FireTerms): Fire {
    const key = `${rule} ${callId}`;
    const fire = this.#fires.get(key) ?? new Fire({ callId, rule, threshold }, terms);
    this.#fires.set(key, fire);
    return fire;
  }

  get fires(): Fire[] {
    return [...this.#fires.values()];
  }
}
