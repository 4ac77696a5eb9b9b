import { dollarsSaved, newSaving, type Meter, type Saving } from '@claude-turbo/billing';
import type { FireRef } from '@claude-turbo/heuristics';

export interface FireTerms {
  /** Net of the notice. */
  savedTokens: number;
  noticeTokens: number;
  /** When its call was made. */
  time: number;
}

/**
 * One fire in a replay. It outlives the file that it was found in, because a resumed copy of the
 * conversation goes on with the same saving.
 */
export class Fire {
  readonly saving: Saving;
  overridden = false;
  readonly #sharers = new Set<Fire>();
  #fetchedTokens = 0;

  constructor(
    readonly ref: FireRef,
    readonly terms: FireTerms,
  ) {
    const { savedTokens: tokens, noticeTokens } = terms;
    this.saving = newSaving({ rule: ref.rule, call: ref.callId, tokens, noticeTokens });
  }

  /** Takes a running total, so that a copy of the same conversation adds nothing. */
  fetchedSoFar(tokens: number, meter: Meter): void {
    if (tokens <= this.#fetchedTokens) return;
    // The recording paid for this read too, so unlike a live one it costs no extra round trip.
    meter.add({ kind: 'fetch', saving: this.saving, tokens: tokens - this.#fetchedTokens });
    this.#fetchedTokens = tokens;
  }

  /** Another rule had a hand in this fire. It is overridden with it, and has none of the money. */
  shareWith(other: Fire): void {
    this.#sharers.add(other);
  }

  override(meter: Meter): void {
    for (const fire of [this, ...this.#sharers]) fire.overridden = true;
    meter.add({ kind: 'override', saving: this.saving });
  }

  get netTokens(): number {
    return this.saving.tokens;
  }

  get netDollars(): number {
    return dollarsSaved(this.saving);
  }
}

/** What a fire did to one result. */
export interface Cut {
  fire: Fire;
  /** The oldest turn that its notice points at, or Infinity. It holds only while that turn does. */
  pointsAtTurn: number;
}

/** The fires of one engine, over all files. */
export class ReplayedFires {
  /** How often a rule threw, and was skipped. */
  failures = 0;
  readonly #fires = new Map<string, Fire>();

  /** A fire in a copy of a conversation is the same fire as in the original. */
  add({ callId, rule, threshold }: FireRef, terms: FireTerms): Fire {
    const key = `${rule} ${callId}`;
    const fire = this.#fires.get(key) ?? new Fire({ callId, rule, threshold }, terms);
    this.#fires.set(key, fire);
    return fire;
  }

  get fires(): Fire[] {
    return [...this.#fires.values()];
  }
}
