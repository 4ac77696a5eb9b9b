import type { Usage } from '@claude-turbo/billing';
import type { FireRef } from '@claude-turbo/heuristics';

// Plain JSON, kept with the conversation's memory. The status line reads it from there.

/** Tokens that the context would hold without us. They are negative where we have added some. */
export interface Carried {
  /** Empty for tokens that belong to no result in the history. */
  call: string;
  rule: string;
  tokens: number;
  since: number;
  /** Whether a request has had them yet. The first one pays to write them to the cache. */
  written?: true;
  /** What they have saved so far. */
  dollars: number;
}

export interface LastRequest {
  sentAt: number;
  endedAt: number;
  model: string;
  usage: Usage;
  /** How long its cache lives. */
  lifetime: number;
  /** What a cache miss in the next request is put down to. */
  blame?: string;
  /** When the cache would have gone cold, had it not been refreshed. */
  coldWithoutUs?: number;
}

/** One agent's books. */
export interface Thread {
  agent: string;
  carried: Carried[];
  last?: LastRequest;
  /** Tokens per byte, as this conversation's real usage has shown. */
  density?: number;
  /** A compaction under way, or just over, that our budget brought about. */
  compaction?: { over?: true; paid?: true; wasCold?: boolean };
  /** The files read since the context began, and those that a lever has since taken out of it. */
  read: string[];
  lost: { path: string; fire: FireRef }[];
  rereads: number;
  /** Where there is no proxy: how far the transcript has been read, and its last response. */
  transcript?: { offset: number; lastId?: string };
}

export interface MeterState {
  savedUsd: number;
  /** The model's own context window, where Claude Code has told it. */
  window?: number;
  threads: Thread[];
}

export const newMeterState = (): MeterState => ({ savedUsd: 0, threads: [] });
