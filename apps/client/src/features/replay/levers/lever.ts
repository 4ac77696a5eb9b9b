import type { RuleParams } from '@claude-turbo/model-params';
import type { History, Step } from '../timeline.ts';
import type { LeverAccount, Tally } from './lever-account.ts';
import type { ModelledContext } from './modelled-context.ts';

export interface LeverSetting {
  params: RuleParams;
  history: History;
  context: ModelledContext;
  /** For this run's fires, overrides and tokens. */
  tally: Tally;
  account: LeverAccount;
  keepWarmDailyUsd: number;
}

/** A lever at work on one agent. It counts and charges nothing for a step that has no price. */
export interface Lever {
  /** Runs between two requests, and says whether it kept the cache alive until the second. */
  idle?(previous: Step, next: Step | undefined): boolean;
  /** Runs before a request is sent. */
  prepare?(step: Step, keptWarm: boolean): void;
}
