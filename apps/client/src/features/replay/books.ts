import type { PriceTable } from '@claude-turbo/billing';
import type { Host } from '@claude-turbo/heuristics';
import type { Heuristics } from '@claude-turbo/model-params';
import { noReadCounts } from '../../agents/claude-code/transcripts/records.ts';
import { FireBook } from './fire.ts';
import { LeverAccount } from './levers/lever-account.ts';
import { RequestLedger } from './request-ledger.ts';
import { Spending } from './spending.ts';

export interface ReplayOptions {
  /** The sets of params to try, by name. One pass over the files serves them all. */
  scenarios: Readonly<Record<string, Heuristics>>;
  prices: PriceTable;
  keepWarmDailyUsd: number;
  isExcluded?: Host['isExcluded'];
  /** Called with each prompt of a main agent, and with the folder that it works in. */
  onPrompt?: (prompt: string) => void;
  onFolder?: (folder: string) => void;
  /** Called before each record, with the index of its file. Returning false ends the replay there. */
  goOn?: (file: number) => boolean;
}

/** What one scenario would have saved. */
export interface Account {
  rules: FireBook;
  levers: LeverAccount;
}

/** All that a replay keeps from one file to the next. It holds ids and numbers, and no text. */
export class Books {
  readonly requests = new RequestLedger();
  readonly read = noReadCounts();
  readonly spending = new Spending();
  toolCalls = 0;
  /** What the cost model makes of the recorded requests, with every rule and lever off. */
  baselineDollars = 0;
  readonly #accounts = new Map<string, Account>();

  /** Scenarios that run the engine alike are opened with the same `rules`. */
  account(scenario: string, rules?: FireBook): Account {
    const account = this.#accounts.get(scenario) ?? {
      rules: rules ?? new FireBook(),
      levers: new LeverAccount(),
    };
    this.#accounts.set(scenario, account);
    return account;
  }
}
