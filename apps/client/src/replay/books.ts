import type { PriceTable } from '@claude-turbo/billing';
import type { FireRef } from '@claude-turbo/heuristics';
import type { Heuristics } from '@claude-turbo/model-params';
import { noReadCounts } from '../transcripts/records.ts';
import { Fire, type FireTerms } from './fire.ts';
import { RequestLedger } from './request-ledger.ts';

export interface ReplayOptions {
  heuristics: Heuristics;
  prices: PriceTable;
}

/** All that a replay keeps from one file to the next. It holds ids and numbers, and no text. */
export class Books {
  readonly requests = new RequestLedger();
  readonly read = noReadCounts();
  toolCalls = 0;
  /** How often a rule threw, and was skipped. */
  ruleFailures = 0;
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
