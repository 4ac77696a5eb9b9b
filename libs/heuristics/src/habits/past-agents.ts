// The shape of a user's earlier conversations: how much they read and wrote, and when they paused.
// It is the same under either cache lifetime, and holds no price.
import { promptTokens, type Lifetimes, type Usage } from '@claude-turbo/billing';

/** A gap between two requests that was long enough to put a short-lived cache at risk. */
export interface PastPause {
  /** When the request before it was sent. */
  at: number;
  ms: number;
  /** For how much of it a tool, a subagent or a permission prompt was pending. */
  workMs: number;
  /** The context that the next request found in the cache, or had to write again. */
  tokens: number;
}

/** One main agent or subagent. It is plain JSON. */
export interface PastAgent {
  id: string;
  isMain: boolean;
  requests: number;
  /** Summed as if no pause had cost it the cache. */
  readTokens: number;
  writtenTokens: number;
  outputTokens: number;
  pauses: PastPause[];
  /** When its last request was sent, and that request's size. */
  lastAt: number;
  lastTokens: number;
}

const MAX_PAUSES = 100;
const MAX_MAIN_AGENTS = 50;
const MAX_SUBAGENTS = 150;
const LONGEST_MARGIN_MS = 30_000;

/** How long after a request its cache is refreshed: late, but early enough to arrive in time. */
export const refreshInterval = (lifetime: number) =>
  lifetime - Math.min(LONGEST_MARGIN_MS, lifetime / 3);

export const newPastAgent = (id: string, isMain: boolean): PastAgent => ({
  id,
  isMain,
  requests: 0,
  readTokens: 0,
  writtenTokens: 0,
  outputTokens: 0,
  pauses: [],
  lastAt: 0,
  lastTokens: 0,
});

/** `workMs` is for the gap before this request. */
export function noteRequest(
  agent: PastAgent,
  { sentAt, usage, workMs }: { sentAt: number; usage: Usage; workMs: number },
  lifetimes: Lifetimes,
): void {
  const tokens = promptTokens(usage);
  const ms = agent.lastAt > 0 ? sentAt - agent.lastAt : 0;
  let read = usage.cacheRead;
  if (ms > refreshInterval(lifetimes.short) && agent.pauses.length < MAX_PAUSES) {
    // A history that has shrunk was rewritten, and no cache would have held it.
    const held = tokens >= agent.lastTokens ? agent.lastTokens : 0;
    agent.pauses.push({ at: agent.lastAt, ms, workMs: Math.min(workMs, ms), tokens: held });
    read = Math.max(read, held);
  }
  agent.requests += 1;
  agent.readTokens += read;
  agent.writtenTokens += tokens - read;
  agent.outputTokens += usage.output;
  agent.lastAt = sentAt;
  agent.lastTokens = tokens;
}

/** The history with these agents as its newest, and without the oldest past its limits. */
export function withAgents(past: readonly PastAgent[], agents: readonly PastAgent[]): PastAgent[] {
  const all = [...past.filter(({ id }) => !agents.some((agent) => agent.id === id)), ...agents];
  all.sort((a, b) => a.lastAt - b.lastAt);
  return [
    ...all.filter(({ isMain }) => isMain).slice(-MAX_MAIN_AGENTS),
    ...all.filter(({ isMain }) => !isMain).slice(-MAX_SUBAGENTS),
  ];
}

/** How often the agent finds nothing of its own in a cache with this lifetime. */
export const coldStartsOf = ({ pauses }: PastAgent, lifetime: number) =>
  1 + pauses.filter(({ ms }) => ms > lifetime).length;
