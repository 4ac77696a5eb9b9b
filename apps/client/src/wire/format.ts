import type { Usage } from '@claude-turbo/billing';
import type { ToolCall } from '@claude-turbo/heuristics';
import type { Span } from './json-spans.ts';

export interface WireResult {
  id: string;
  failed: boolean;
  /** The result's longest piece of text: the only part of it that is ever edited. */
  text: Span | undefined;
  /** Nothing of the model's follows it, so the model has not answered it yet. */
  fresh: boolean;
}

/** What the proxy needs of a request, in whichever format. */
export interface WireRequest {
  readonly bytes: Buffer;
  readonly model: string | undefined;
  readonly toolNames: readonly string[];
  readonly results: readonly WireResult[];
  /** A digest of the first prompt. */
  readonly fingerprint: string;
  /** Where the system prompt's first text lies. */
  readonly systemText: Span | undefined;
  /** The text of the last message in which the user wrote anything. */
  readonly latestPrompt: string;
  /** The size of the text that the model is given, if that is all that it is given. */
  readonly textBytes?: number;
  /** The size of the model's last answer and of the results that follow it. */
  readonly lastExchangeBytes?: number;
  /** Set where the API holds the earlier turns: the response or conversation that this goes on from. */
  readonly continues?: string;
  callOf(id: string): ToolCall | undefined;
}

/** What a response has said, as far as it got. */
export interface Reported {
  model?: string;
  usage?: Usage;
  clearedTokens?: number;
  /** The signature or id of the last block that has one. */
  mark?: string;
  /** What a later request's `continues` would be, and the calls that it would answer. */
  stored?: { id: string; calls: ToolCall[] };
}

/** Reads one response, whole or event by event. */
export interface ResponseNotes {
  /** An event with none of these in it is not parsed. */
  readonly keywords: readonly string[];
  note(data: unknown): void;
  reported(): Reported;
  isEmptyHeartbeat?(event: Buffer): boolean;
}

export interface WireFormat {
  readonly api: 'anthropic' | 'openai';
  /** Matches a path without its query. The first group matches if no reply is asked for, as in a count of tokens. */
  readonly path: RegExp;
  read(bytes: Buffer): WireRequest | undefined;
  newNotes(): ResponseNotes;
}
