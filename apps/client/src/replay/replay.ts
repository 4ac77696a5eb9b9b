import { newSessionMemory } from '@claude-turbo/heuristics';
import { Conversation } from '../transcripts/conversation.ts';
import { readRecords } from '../transcripts/records.ts';
import { MAIN_AGENT } from '../transcripts/threads.ts';
import { AgentReplay } from './agent-replay.ts';
import { Books, type ReplayOptions } from './books.ts';

/** Nothing marks the end of a subagent, so the one that has been silent longest is let go. */
const MAX_SUBAGENTS = 64;

/**
 * Replays transcripts one by one. Only the contexts of the file at hand are held in memory.
 * Given the `books` of an earlier replay, it adds to them and counts nothing in them again.
 */
export async function replay(
  files: readonly string[],
  options: ReplayOptions,
  books = new Books(),
): Promise<Books> {
  for (const file of files) await replayFile(file, books, options);
  return books;
}

async function replayFile(path: string, books: Books, options: ReplayOptions): Promise<void> {
  const conversation = new Conversation();
  const memory = newSessionMemory();
  const main = new AgentReplay(MAIN_AGENT, memory, books, options);
  const subagents = new Map<string, AgentReplay>();

  function subagent(id: string): AgentReplay {
    const agent = subagents.get(id) ?? new AgentReplay(id, memory, books, options);
    subagents.delete(id);
    subagents.set(id, agent);
    const [longestSilent = id] = subagents.keys();
    if (subagents.size > MAX_SUBAGENTS) subagents.delete(longestSilent);
    return agent;
  }

  for (const record of readRecords(path, books.read)) {
    const { agentId, events } = conversation.read(record);
    const agent = agentId === MAIN_AGENT ? main : subagent(agentId);
    for (const event of events) await agent.take(event);
  }
}
