import type { IncomingHttpHeaders } from 'node:http';
import { outputBetween, type ClientTools } from '../../agents/agent.ts';
import { claudeCodeTools, isReadTool } from '../../agents/claude-code/tools.ts';
import { withoutReminders } from '../../agents/claude-code/transcripts/reminders.ts';
import { OTHER_AGENTS } from '../../agents/other-agents.ts';
import { sessionOf } from '../../agents/plugin-protocol.ts';
import { namedTools, type ToolNames } from '../../agents/tool-names.ts';
import { API_CLIENT, type AgentRef } from '../../state/ledger/entries.ts';
import { MessagesRequest } from '../../wire/anthropic/messages-request.ts';
import type { WireRequest } from '../../wire/format.ts';

/** The agent id of every request beside a conversation, so that none is taken for a turn. */
export const SIDE_REQUEST = 'side';

export interface Sender extends ClientTools {
  who: AgentRef;
  canReadOriginals: boolean;
}

const outputIn = (result: string) =>
  outputBetween(result, 0, result.length - withoutReminders(result).length);

/** Who sent a request, and what is known of its tools. `named` is the config's `tool_kinds`. */
export function identify(
  headers: IncomingHttpHeaders,
  request: WireRequest,
  named: ToolNames = {},
): Sender {
  const { toolNames } = request;
  const usual = { tools: claudeCodeTools, outputIn, canReadOriginals: toolNames.some(isReadTool) };
  const isMessages = request instanceof MessagesRequest;

  const session = headers['x-claude-code-session-id'];
  if (isMessages && typeof session === 'string') {
    const unnamed = toolNames.length > 0 ? 'main' : SIDE_REQUEST;
    const agent = String(headers['x-claude-code-agent-id'] ?? unnamed);
    return { ...usual, who: { session, agent } };
  }

  for (const agent of OTHER_AGENTS) {
    const found = agent.recognise(headers, request);
    if (!found) continue;
    const { id, tools, readsAnyFile } = agent;
    const session = sessionOf(id, found.conversation ?? request.fingerprint);
    const who = { session, agent: API_CLIENT, client: id };
    return { who, tools, outputIn: agent.outputIn, canReadOriginals: readsAnyFile };
  }

  // With no tools there is nothing to remember, so a program's many one-off prompts share one entry.
  const ofProgram = toolNames.length > 0 ? sessionOf(API_CLIENT, request.fingerprint) : API_CLIENT;
  const who = { session: ofProgram, agent: API_CLIENT, client: API_CLIENT };
  const { read = [], shell = [] } = named;
  if ([...read, ...shell].some((name) => toolNames.includes(name))) {
    return {
      who,
      tools: namedTools(named, claudeCodeTools.actionOf),
      outputIn,
      canReadOriginals: true,
    };
  }
  return { ...usual, who: isMessages ? { ...who, client: undefined } : who };
}
