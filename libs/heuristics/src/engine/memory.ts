import type { RuleId } from '@claude-turbo/model-params';
import type { FireRef } from '../host.ts';

// Memory is plain JSON, so that a host can keep it in a file between calls.

/** A call that has started and whose result has not yet reached the model. */
export interface OpenCall {
  id: string;
  cwd: string;
  at: number;
  /** The version of the file that a read names, taken before the read. */
  fileVersion?: string;
  /** A retry, or a call that the user has excluded: no rule may touch it. */
  exempt?: true;
  /** A repeat that a rule has let through on purpose. */
  repeatAllowed?: true;
  rewrite?: { rule: RuleId; threshold: number; key: string; from: string; to: string; ran?: true };
  /** Its result is one that only the proxy can shorten. */
  deferred?: true;
  /** A fire that counts only once the model is seen to get it. */
  unconfirmed?: { fire: Fire; marker: string };
  /** The end of the result as we expect the model to get it. */
  expectedTail?: string;
}

export interface Fire extends FireRef {
  kind: 'denial' | 'rewrite' | 'shortening';
  at: number;
  writes: number;
  /** The key of the call, until that call has been repeated. */
  key?: string;
  subjects: string[];
  /** Set when the fire was about one file's text, so that writes elsewhere do not make it stale. */
  file?: string;
  /** The other rules that contributed to it. */
  with?: { rule: RuleId; threshold: number }[];
  savedTokens: number;
  /** Missing in a fire that format 1 stored. */
  noticeTokens?: number;
  returnedTokens: number;
  overridden?: true;
  /** A sample of the lines that a shortening left out, and how many of them have come back. */
  omitted?: { unseen: string[]; total: number };
}

export interface AgentMemory {
  id: string;
  calls: OpenCall[];
  fires: Fire[];
  /** The latest calls that hooks have dealt with, which the proxy must leave as they are. */
  settled?: string[];
  refusedRewrites?: string[];
  rules: Partial<Record<RuleId, unknown>>;
}

export interface SessionMemory {
  /** Rises whenever any agent makes a call that may change something. */
  writes: number;
  agents: AgentMemory[];
}

const MAX_AGENTS = 32;

export const newSessionMemory = (): SessionMemory => ({ writes: 0, agents: [] });

export function memoryOfAgent(session: SessionMemory, id: string): AgentMemory {
  const agent = take(session.agents, (a) => a.id === id) ?? { id, calls: [], fires: [], rules: {} };
  remember(session.agents, agent, MAX_AGENTS);
  return agent;
}

/** Appends to a list, dropping its oldest entries past `limit`. */
export function remember<T>(list: T[], entry: T, limit: number): void {
  list.push(entry);
  if (list.length > limit) list.splice(0, list.length - limit);
}

/** Removes the first matching entry from a list, and returns it. */
export function take<T>(list: T[], matches: (entry: T) => boolean): T | undefined {
  const at = list.findIndex(matches);
  return at === -1 ? undefined : list.splice(at, 1)[0];
}
