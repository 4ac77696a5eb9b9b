import { newSessionMemory } from '@claude-turbo/heuristics';
import { Conversation } from '../../agents/claude-code/transcripts/conversation.ts';
import { oldestFirst } from '../../agents/claude-code/transcripts/order.ts';
import { readRecords } from '../../agents/claude-code/transcripts/records.ts';
import { MAIN_AGENT } from '../../agents/claude-code/transcripts/threads.ts';
import { AgentReplay, type FileReplay } from './agent-replay.ts';
import { ReplayTotals, type ReplayOptions } from './replay-totals.ts';
import { openScenarios } from './scenarios.ts';

/** Nothing marks the end of a subagent, so the one that has been silent longest is let go. */
const MAX_SUBAGENTS = 64;

/**
 * Replays one user's transcripts, oldest first, since the levers learn from each for the next. Only
 * the contexts of the file at hand are held in memory.
 * Given the `totals` of an earlier replay, it adds to them and counts nothing in them again.
 */
export async function replay(
  files: readonly string[],
  options: ReplayOptions,
  totals = new ReplayTotals(),
): Promise<ReplayTotals> {
  const { scenarios, engines } = openScenarios(options, totals);
  const priceOf = baselinePrices(options);
  for (const [index, path] of oldestFirst(files).entries()) {
    const goOn = () => options.goOn?.(index) ?? true;
    if (!goOn()) break;
    const runs = engines.map((engine) => ({ ...engine, memory: newSessionMemory() }));
    await replayFile(path, { totals, options, priceOf, scenarios, runs }, goOn);
  }
  return totals;
}

/** A request whose own model has no price stays out of the dollars. */
function baselinePrices({ prices, baseline }: ReplayOptions): FileReplay['priceOf'] {
  const known = new Map<string, ReturnType<FileReplay['priceOf']>>();
  return (model) => {
    if (!known.has(model))
      known.set(model, prices.priceOf(model) && prices.priceOf(baseline.model ?? model));
    return known.get(model);
  };
}

async function replayFile(path: string, file: FileReplay, goOn: () => boolean): Promise<void> {
  const conversation = new Conversation();
  const main = new AgentReplay(MAIN_AGENT, file);
  const subagents = new Map<string, AgentReplay>();

  function subagent(id: string): AgentReplay {
    const agent = subagents.get(id) ?? new AgentReplay(id, file);
    subagents.delete(id);
    subagents.set(id, agent);
    if (subagents.size > MAX_SUBAGENTS) {
      const [longestSilent = id] = subagents.keys();
      subagents.get(longestSilent)?.end();
      subagents.delete(longestSilent);
    }
    return agent;
  }

  for (const record of readRecords(path, file.totals.read)) {
    if (!goOn()) break;
    const { agentId, events } = conversation.read(record);
    const agent = agentId === MAIN_AGENT ? main : subagent(agentId);
    for (const event of events) {
      if (event.kind === 'result') await agent.takeResult(event);
      else agent.take(event);
    }
  }
  for (const agent of [main, ...subagents.values()]) agent.end();
}
