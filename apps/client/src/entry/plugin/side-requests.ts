// Claude Code shows the module the requests that it makes beside a conversation, but not their usage.
import type { ApiMessage, ApiRequest } from '@claude-turbo/heuristics';
import { sideKindOf, type SideKind } from '../../agents/claude-code/side-requests.ts';
import { textsOf } from '../../wire/anthropic/parsed-request.ts';
import type { Host } from './claude-code-api.ts';
import { conversation, whoIs } from './conversation.ts';
import { tell } from './daemon-link.ts';

const promptIn = (message: ApiMessage) =>
  message.role === 'user' ? textsOf(message).join('\n') : '';

/** `mayBeStep` says that the agent's own loop is waiting for a request that could be this one. */
export function sideKindIn(
  { messages, tools = [] }: ApiRequest,
  mayBeStep: boolean,
): SideKind | undefined {
  const last = messages.findLast(promptIn);
  const kind = sideKindOf(last ? promptIn(last) : '', tools.length);
  return kind ?? (mayBeStep || conversation.compactions > 0 ? undefined : 'other');
}

/** It goes to the daemon with the next event that needs an answer. */
export function tellSideRequest(
  $: Host,
  agentId: string | undefined,
  { model, speed, messages }: ApiRequest,
  sent: { side: SideKind; sentAt: number; bytes: number },
): void {
  tell($, {
    kind: 'side-request',
    ...whoIs(agentId),
    ...sent,
    // On Bedrock and Vertex the model is in the URL, and the daemon goes by the conversation's.
    model,
    fast: speed === 'fast',
    promptBytes: JSON.stringify(messages.at(-1) ?? '').length,
    hasHistory: messages.some(({ role }) => role === 'assistant'),
  });
}
