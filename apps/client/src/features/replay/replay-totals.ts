import type { PriceTable } from '@claude-turbo/billing';
import type { Host } from '@claude-turbo/heuristics';
import type { Heuristics } from '@claude-turbo/model-params';
import { noReadCounts } from '../../agents/claude-code/transcripts/records.ts';
import type { Baseline } from './baseline.ts';
import { DollarsByTime } from './dollars-by-time.ts';
import { ReplayedFires } from './fire.ts';
import { LeverTotals } from './lever-totals.ts';
import { RequestTable } from './request-table.ts';
import { Spending } from './spending.ts';

/** One way to run claude-turbo. */
export interface ScenarioOptions {
  heuristics: Heuristics;
  /** Hooks cannot replace every result, and the proxy gives up the shared prefix. */
  way?: 'plugin' | 'hooks' | 'proxy';
  keepWarmDailyUsd?: number;
}

export interface ReplayOptions {
  /** By name. One pass over the files serves them all. */
  scenarios: Readonly<Record<string, ScenarioOptions>>;
  baseline: Baseline;
  /** Earlier requests are replayed, so that the levers learn from them, and are not counted. */
  since?: number;
  prices: PriceTable;
  isExcluded?: Host['isExcluded'];
  /** Called with each prompt of a main agent, and with the folder that it works in. */
  onPrompt?: (prompt: string) => void;
  onFolder?: (folder: string) => void;
  /** Called before each record, with the index of its file. Returning false ends the replay there. */
  goOn?: (file: number) => boolean;
}

/** What one scenario would have saved. */
export interface ScenarioTotals {
  rules: ReplayedFires;
  levers: LeverTotals;
}

/** All that a replay keeps from one file to the next. It holds ids and numbers, and no text. */
export class ReplayTotals {
  readonly requests = new RequestTable();
  readonly read = noReadCounts();
  readonly spending = new Spending();
  baselineDollars = 0;
  readonly baselineByTime = new DollarsByTime();
  /** What the baseline's requests after a pause cost more than hits would have. */
  baselineIdleDollars = 0;
  toolCalls = 0;
  readonly #scenarios = new Map<string, ScenarioTotals>();

  /** Scenarios that run the engine alike are opened with the same `rules`. */
  scenario(name: string, rules?: ReplayedFires): ScenarioTotals {
    const totals = this.#scenarios.get(name) ?? {
      rules: rules ?? new ReplayedFires(),
      levers: new LeverTotals(),
    };
    this.#scenarios.set(name, totals);
    return totals;
  }
}
