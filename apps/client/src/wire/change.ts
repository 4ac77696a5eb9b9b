import type { Splice } from './json-spans.ts';

/** One thing that we do to a request. */
export interface Change {
  splices: Splice[];
  /** The `anthropic-beta` value that it needs. */
  beta?: string;
  /** True if the API has not accepted it yet, so that it may be the cause of a refusal. */
  firstTime: boolean;
  /** Matches an error message that blames this change, even if it is not new. */
  namedBy?: RegExp;
  /** The ledger key to charge for a cache miss in this request or the next. */
  blame?: string;
  /** The size of the tool schemas that it keeps out of the context, less what it adds. */
  deferred?: { rule: string; bytes: number };
  /** Its lever, if this change caused the `cleared_input_tokens` in the response. */
  clearedBy?: string;
  /** Called when the API has accepted a request with this change. */
  accepted?(): void;
  /** Called with the history's anchor, when the response is the first to give it one. */
  answeredWith?(anchor: string): void;
  /** Called once the response is metered. `missed` is true after a cache miss of our making. */
  metered?(missed: boolean): void;
  /** Called when the API has refused the request with this change, and accepted it without. */
  rejected(): void;
}
