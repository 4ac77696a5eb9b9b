import type { MeterState } from '@claude-turbo/billing';
import { newSessionMemory, type PastAgent, type SessionMemory } from '@claude-turbo/heuristics';
import type { RuleId } from '@claude-turbo/model-params';
import type { Limits } from '../limits.ts';

export const SESSION_FORMAT_VERSION = 2;

/** How far an agent's transcript has been metered, and the last response in that part. */
export interface TranscriptPosition {
  offset: number;
  lastId?: string;
  /** How its requests are paid for, where the transcript has said so. */
  login?: 'key' | 'subscription';
}

/** What a request was sent with, as far as a change in it can lose the cache. */
export interface RequestSetup {
  effort?: string;
  /** The release of Claude Code. */
  version?: string;
}

export interface AgentMeter extends MeterState {
  agent: string;
  /** Of the last request. */
  setup?: RequestSetup;
  /** The history has been compacted since the last request. */
  compacted?: true;
  transcript?: TranscriptPosition;
  /** What later conversations will learn from this agent. */
  shape?: PastAgent;
  /** When it last ended a turn, and when the user last gave it a prompt. */
  stoppedAt?: number;
  promptedAt?: number;
  refreshMissed?: true;
}

/** What the plugin has said of a conversation, and the cache lifetime that it has. */
export interface ConversationSetup {
  model: string;
  login: 'key' | 'subscription' | undefined;
  isDirect: boolean;
  cacheLifetime: number;
  longCacheBy: RuleId | undefined;
}

/** What is remembered of one conversation, as plain JSON. The status line reads `meter` and `off`. */
export interface Session {
  format_version: typeof SESSION_FORMAT_VERSION;
  /** The state of every rule and lever, by agent. */
  memory: SessionMemory;
  /** The prompt being worked on, and its calls. Only between prompts can a user rewind. */
  prompt: { id?: string; calls: string[] };
  meter: {
    savedUsd: number;
    costUsd?: number;
    /** How often each rule has acted. */
    fires?: Partial<Record<RuleId, number>>;
    /** The model's own context window, where the agent has told us. */
    window?: number;
    threads: AgentMeter[];
  };
  /** The folder that it began in. */
  project?: string;
  /** This run of the agent was started with CLAUDE_TURBO=off, or `turnedOff` is set. */
  off?: boolean;
  /** The user has typed `/turbo off`, which also holds when the conversation is resumed. */
  turnedOff?: boolean;
  limits?: Limits;
  setup?: ConversationSetup;
  /** The skills that were listed in short, by the id of each list that the plugin has asked about. */
  skillLists?: Record<string, { rule: RuleId; skills: string[] } | null>;
  /** The context budget that the levers call for, and the one that the plugin has put in force. */
  wantedBudget?: number;
  pluginBudget?: number;
  /** When its last run ended. */
  endedAt?: number;
  /** It began with a history that we know nothing of. */
  mayBeFork?: true;
  /** We see its responses, so its transcript is not needed for their usage. */
  onWire?: true;
  /** It is the plugin that reports them, and it is shown neither a region nor an advisor. */
  byPlugin?: true;
  /** The tools that the plugin deferred when the conversation began. */
  pluginDeferral?: { tools: string[]; note: string };
}

export const newSession = (): Session => ({
  format_version: SESSION_FORMAT_VERSION,
  memory: newSessionMemory(),
  prompt: { calls: [] },
  meter: { savedUsd: 0, costUsd: 0, threads: [] },
});
