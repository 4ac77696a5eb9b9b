import type { RuleId } from '@claude-turbo/model-params';
import type { Host } from '../host.ts';
import type { ToolResult } from '../tool-call.ts';
import type { OpenCall } from './memory.ts';
import type { ParsedCall } from './parsed-call.ts';

export interface RuleContext<State> {
  call: ParsedCall;
  /** What was noted when the call started. */
  started: Readonly<OpenCall>;
  /** The rule's own memory of this agent. Rules change it in place. */
  state: State;
  threshold: number;
  host: Host;
  /** The session's write count now. */
  writes: number;
}

interface Proposal {
  /** How much less the model is expected to get. */
  avoidedBytes: number;
  /** The checks that are too slow to make before the proposal has passed the weight gate. */
  isSound?: () => boolean;
}

/** `failed` is set if the result that the notice points at was an error. */
export type Denial = Proposal & { deny: string; failed?: boolean };
export type Rewrite = Proposal & { command: string };

/** What the model gets from a call, once every rule has had its turn. */
export interface Outcome {
  result: ToolResult;
  /** The text that the model gets: the result's own, or the shortened one. */
  shown: string;
  shortenedBy?: RuleId;
}

/** A shortening that other rules contributed to. They share its fire and any override. */
export interface JointShortening {
  text: string;
  with: RuleId[];
}

type Shortening = string | JointShortening | undefined;

/**
 * A rule only proposes. The engine weighs each proposal, saves originals, lets retries through and
 * does the counting.
 */
export interface Rule<State = undefined> {
  id: RuleId;
  /** The share of its fires that are expected to be overridden, which the weight gate prices in. */
  overrideRisk: number;
  newState?(): State;
  /** Where several rules could act, the lowest number has the first turn. */
  precedence: number;
  /**
   * Whether the call is a repeat that this rule chooses to let through, by its threshold, its weight
   * or being off. No other rule may then take the repeat away. Runs even when the rule is off.
   */
  allowsRepeat?(context: RuleContext<State>): boolean;
  before?(context: RuleContext<State>): Denial | Rewrite | undefined;
  /** After a call that this rule rewrote: what to tell the model, and what the call replaced. */
  explainRewrite?(
    context: RuleContext<State>,
    result: ToolResult,
  ): { context: string; replacedBytes: number };
  /** A shorter result. It must name `originalPath`, where the engine will save the whole one. */
  shorten?(
    context: RuleContext<State>,
    result: ToolResult,
    originalPath: string,
  ): Shortening | Promise<Shortening>;
  /** A shorter result from which nothing is missing, for an agent that cannot read an original. */
  shortenLosslessly?(context: RuleContext<State>, result: ToolResult): string | undefined;
  /**
   * Stops a call that an earlier fire has made unsafe. Runs even when the rule is off, is not
   * weighed, and counts as an override of that fire.
   */
  guard?(context: RuleContext<State>): { deny: string; fireCallId: string } | undefined;
  /** Learns from every finished call. Runs even when the rule is off. */
  observe?(context: RuleContext<State>, outcome: Outcome): void;
  /** Sees each prompt that the user writes. */
  onUserPrompt?(state: State, prompt: string): void;
  /** The model did not get the result of this call as `observe` saw it. */
  retract?(state: State, callId: string): void;
  /** Whether the state is kept when the agent's context is compacted or cleared. */
  outlivesContext?: true;
}
