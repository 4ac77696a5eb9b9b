import type { CachedRequest, CacheState, Lifetimes, Price } from '@claude-turbo/billing';
import type { Heuristics, RuleId, RuleParams } from '@claude-turbo/model-params';
import type { PastAgent } from '../habits/past-agents.ts';
import type { WaitingFor } from '../habits/refresh-policy.ts';
import type { ToolUse } from '../habits/tool-use.ts';

/** A tool whose schema the agent puts in every request. */
export interface OfferedTool {
  name: string;
  description: string;
  bytes: number;
  /** The agent's adapter says that the model must always see it. */
  essential: boolean;
  /** For a tool that few conversations call: the few words by which the model will know it. */
  rareSummary?: string;
  /** Subagents are offered it too. */
  inSubagents?: boolean;
}

/** A refresh that has been made, with the threshold that was in force. */
export interface Refresh {
  threshold: number;
  waitingFor: WaitingFor;
}

/** A tool call in the history, with its result. */
export interface HeldResult {
  /** What a clearing would take out. For an edit, that includes the call's input. */
  tokens: number;
  /** False for a result that cannot be fetched again, such as the user's answer to a question. */
  clearable: boolean;
  /** The file whose text it holds. */
  file?: string;
}

/** What happens in one agent's conversation. Live use and replay report the same events. */
export type LeverEvent =
  /** Its cache is empty, so it can still be given either lifetime. */
  | {
      kind: 'conversation-started';
      now: number;
      paysByToken: boolean;
      hasOwnLifetime: boolean;
      /** Whether the agent's requests read a prefix that all its users share. */
      sharesPrefix: boolean;
      /** What refreshes may cost in a day. It is 0 where none can be sent. */
      refreshDailyUsd: number;
    }
  /** The agent's settings are about to be written. */
  | { kind: 'setup'; hasOwnBudget: boolean; cacheLifetime: number }
  /** The first request is about to be sent. `history` is this user's earlier conversations. */
  | {
      kind: 'opening';
      tools: readonly OfferedTool[];
      history: readonly ToolUse[];
      cacheLifetime: number;
      sharesPrefix: boolean;
    }
  /** The agent is about to tell the model of these skills, each with a long description. */
  | { kind: 'skills-listed'; skills: readonly string[]; history: readonly ToolUse[] }
  | { kind: 'skills-shortened'; skills: readonly string[] }
  | { kind: 'skill-called'; skill: string }
  /** The API has taken a first request with tools deferred. */
  | { kind: 'tools-deferred'; threshold: number }
  /** The tools that the model has loaded or called, and the names of those that we had deferred. */
  | {
      kind: 'tools-used';
      tools: readonly Pick<OfferedTool, 'name' | 'bytes' | 'essential'>[];
      deferred: readonly string[];
      threshold: number;
    }
  /** A request is about to be sent. `cleared` counts the oldest results that are cleared already. */
  | {
      kind: 'request';
      cache: CacheState;
      contextTokens: number;
      cleared: number;
      results: () => readonly HeldResult[];
    }
  /** The API has taken a request with these results newly cleared. */
  | { kind: 'results-cleared'; cleared: readonly HeldResult[]; kept: readonly HeldResult[] }
  | { kind: 'file-read'; path: string; tokens: number }
  | {
      kind: 'compaction-started';
      /** The agent compacts because the context has reached its window, and for no other reason. */
      isFull: boolean;
      /** The budget in force, if it is ours. `ownWindow` would be in force without it. */
      budget?: number;
      ownWindow: number;
    }
  | { kind: 'compaction-ended' }
  /** A response has arrived, or a refresh, and the agent has not sent its next request. */
  | {
      kind: 'pause';
      now: number;
      isMainAgent: boolean;
      paysByToken: boolean;
      sharesPrefix: boolean;
      cache: CachedRequest;
      refreshes: readonly Refresh[];
      waitingFor: (time: number) => WaitingFor;
      /** Whether the user's daily cap leaves room for this many dollars at that time. */
      maySpend: (dollars: number, time: number) => boolean;
    }
  /** `cache` is missing if no request came to use it. */
  | { kind: 'pause-ended'; refreshes: readonly Refresh[]; cache?: CacheState };

/** What an action is expected to make the model do. Replay charges this, since it cannot see it. */
export interface ExpectedWork {
  roundTrips: number;
  /** The share of the removed tokens that the model fetches again. */
  refetchedShare: number;
}

/** What a lever asks for. The daemon carries it out, and replay applies it to the cache model. */
export type LeverAction =
  | { kind: 'set-budget'; tokens: number }
  /** The main agent is to write its cache with the long lifetime. */
  | { kind: 'lengthen-cache' }
  | { kind: 'shorten-skills'; skills: string[] }
  /** The compaction under way is this lever's doing, and so are its costs and its saving. */
  | { kind: 'claim-compaction'; expected: ExpectedWork }
  /** `note` tells the model which tools it can still load. */
  | { kind: 'defer-tools'; tools: string[]; note: string; threshold: number }
  | { kind: 'note-tool-use'; offered: string[]; used: string[] }
  /** From now on this many of the oldest results are cleared. */
  | { kind: 'clear-results'; count: number; expected: ExpectedWork }
  | ({ kind: 'refresh-cache'; at: number; expectedUsd: number } & Refresh)
  | { kind: 'fire' | 'override'; threshold: number }
  /** The model has done work that it would not have needed without this lever. */
  | { kind: 'extra-work'; roundTrips: number; addedTokens?: number; rewrittenTokens?: number };

/** What every lever is told, with each event. */
export interface LeverWorld {
  heuristics: Heuristics;
  model: string | undefined;
  price: Price | undefined;
  lifetimes: Lifetimes;
  /** This user's earlier conversations. */
  past: () => readonly PastAgent[];
}

export interface LeverContext<State> extends LeverWorld {
  /** A lever gets events even while it is off, since what it did earlier must still be judged. */
  params: RuleParams;
  /** The lever's own memory of this agent. It is plain JSON, and the lever changes it in place. */
  state: State;
}

/** A lever decides about the context or the cache as a whole, where a rule decides about one call. */
export interface Lever<State = undefined> {
  id: RuleId;
  /**
   * A lever on `requests` hears of each one before it is sent. Those and levers on `tools` need the
   * plugin or the proxy, and levers on `attachments` need the plugin.
   */
  actsOn: 'settings' | 'tools' | 'attachments' | 'requests';
  newState?(): State;
  decide(event: LeverEvent, context: LeverContext<State>): LeverAction[];
}
