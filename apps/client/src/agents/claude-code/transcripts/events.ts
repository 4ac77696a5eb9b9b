import type { Usage } from '@claude-turbo/billing';
import type { ToolCall } from '@claude-turbo/heuristics';
import type { RecordedResult } from './recorded-result.ts';

/** An agent's requests are numbered from 1. A tool call and its result share their request's turn. */
export interface RecordedCall extends ToolCall {
  turn: number;
  time: number;
}

export interface RecordedRequest {
  /** Equal only in a copy of the same conversation, as a call's id is. */
  id: string;
  model: string;
  usage: Usage;
}

/** The turns, both ends included, that are no longer in an agent's context. */
export interface LostTurns {
  from: number;
  to: number;
}

export interface RequestEvent {
  kind: 'request';
  request: RecordedRequest;
  turn: number;
  /** When it was sent, or 0 if no record has told the time. */
  time: number;
  /** The folder that the conversation started in. */
  project: string;
}

/** What happened to one agent, in the order in which it happened. */
export type AgentEvent =
  | RequestEvent
  /** A later line of a request that already has its event, perhaps with larger counts. */
  | { kind: 'usage'; request: RecordedRequest }
  /** The model's own prose. */
  | { kind: 'reply'; text: string }
  /** Text that reached the model other than as a tool result: a prompt, a summary, an attachment. */
  | { kind: 'input'; text: string; fromUser?: boolean }
  /** The list of skills. It comes as an `input` too. */
  | { kind: 'skills'; listing: string }
  | { kind: 'call'; call: RecordedCall }
  | { kind: 'result'; call: RecordedCall; result: RecordedResult; time: number }
  /** The context was compacted, cleared or rewound. */
  | { kind: 'lost'; turns: LostTurns };
