// What the module knows of the conversation, from the hook events that it has seen.
import type { HookEvent } from './claude-code-api.ts';

export const MAIN = 'main';
const MAX_AGENTS = 64;

export const conversation = {
  session: '',
  /** It began in this process, so the journal holds no edit of the proxy's for it. */
  isNew: false,
  /** The main agent's turn is under way. */
  isAtWork: false,
  /** How many compactions are under way. Each reports its own request. */
  compactions: 0,
};

/** The fields that every hook event of an agent has. Claude Code's own events for a module lack them. */
const commonFields = new Map<string, Omit<HookEvent, 'hook_event_name'>>();

export const whoIs = (agentId: string | undefined) => ({
  session: conversation.session,
  agent: agentId ?? MAIN,
});

/** Adds to a map, and drops its oldest entry past `limit`. */
export function keepRecent<Value>(
  map: Map<string, Value>,
  key: string,
  value: Value,
  limit = MAX_AGENTS,
): void {
  map.delete(key);
  map.set(key, value);
  const [oldest = key] = map.keys();
  if (map.size > limit) map.delete(oldest);
}

/** Returns the event as the daemon is to get it. */
export function noteHookEvent(input: HookEvent) {
  const { session_id, agent_id, cwd, transcript_path, prompt_id } = input;
  if (agent_id === undefined) conversation.session = session_id;
  const agent = agent_id ?? MAIN;
  const model = input.model ?? commonFields.get(agent)?.model;
  keepRecent(commonFields, agent, { session_id, agent_id, cwd, transcript_path, prompt_id, model });
  return { kind: 'hook', session: session_id, agent, input } as const;
}

/** A hook event of our own making. Undefined for an agent that we have seen no event of. */
export function hookEvent(agentId: string | undefined, name: string, fields: object = {}) {
  const common = commonFields.get(agentId ?? MAIN);
  const input = { ...common, hook_event_name: name, ...fields };
  return common && ({ kind: 'hook', ...whoIs(agentId), input } as const);
}
