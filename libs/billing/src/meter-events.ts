import type { SentRequest } from './cache.ts';
import type { Saving } from './saving.ts';

/** Tokens that a lever keeps out of one request. */
export interface KeptOut {
  rule: string;
  tokens: number;
}

/** What the cache would have done for a request, had we neither refreshed nor disturbed it. */
export interface CacheWithoutUs {
  /** How much of this same request it would have held. */
  readTokens: number;
  /** Whether the old context would have been written again. */
  cold: boolean;
  /** The part of `readTokens` that we did not get, because we gave up the shared prefix. */
  lostSharedTokens: number;
}

/** The start of a request that every user's requests would have kept in the cache. */
export interface SharedPrefix {
  /** An estimate, less the tools that are deferred. */
  tokens: number;
  /** What has given it up, if anything has. */
  lostBy?: string;
}

export interface MeteredRequest extends SentRequest {
  kind: 'request';
  /** The size of the text that the model was given. It corrects every estimate made from bytes. */
  textBytes?: number;
  /** An estimate of the last exchange, which is all that the request would add to a warm cache. */
  newTokens?: number;
  /** An estimate of what is left out of the prefix. */
  deferred?: KeptOut;
  /** What is cleared from the history, as the API counts it. */
  cleared?: KeptOut;
  sharedPrefix?: SharedPrefix;
  /** The request brings a change of ours. A cache miss now or in the next one is charged to this. */
  blame?: string;
  /** Whether the request holds a call's result, where the caller can see its body. */
  holds?: (call: string) => boolean;
  /** A recording shows this. Without one, the meter infers it from the clock and from `blame`. */
  withoutUs?: CacheWithoutUs;
  /** The request was metered already, in the transcript that this one was copied from. */
  isCopy?: boolean;
}

/** What happens in one agent's conversation that bears on its bill. */
export type MeterEvent =
  | MeteredRequest
  /** A request of our own that keeps the cache alive. */
  | ({ kind: 'refresh'; rule: string } & SentRequest)
  /** A request beside the conversation that holds its history, and so starts the cache's timer again. */
  | { kind: 'fork'; sentAt: number; endedAt: number }
  | { kind: 'fire'; saving: Saving }
  /** The model read part of what a fire had left out. */
  | { kind: 'fetch'; saving: Saving; tokens: number }
  /** The fire was wrong. Its saving is taken back, and it is charged one round trip. */
  | { kind: 'override'; saving: Saving }
  /** Work that the model would not have needed without this rule. */
  | {
      kind: 'extra-work';
      rule: string;
      roundTrips: number;
      /** When it was done, if earlier requests may still be reported after it. */
      at?: number;
      /** What that work added to the context. */
      addedTokens?: number;
      /** What it wrote to the cache, and would otherwise have read from it. */
      rewrittenTokens?: number;
    }
  /** `rule` is set if it has given the conversation the long lifetime, in place of the short one. */
  | { kind: 'lifetime-chosen'; rule?: string }
  /** `rule` is set if our budget brought the compaction about. */
  | { kind: 'compaction-started'; rule?: string }
  | { kind: 'compaction-ended' }
  /** The history lost results that it would have lost without us too. Their savings end. */
  | {
      kind: 'history-lost';
      /** With no list, every saving ends. */
      calls?: ReadonlySet<string>;
      /** What our earlier compactions still keep out afterwards. */
      stillKeptOut?: KeptOut;
    };
