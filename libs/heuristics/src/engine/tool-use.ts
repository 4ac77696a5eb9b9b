import { remember, take } from './memory.ts';

/** The tools that could have been deferred in one conversation, and those of them that it used. */
export interface ToolUse {
  id: string;
  offered: string[];
  used: string[];
}

const REMEMBERED_CONVERSATIONS = 50;

/** Adds to a conversation's entry in a user's history, and makes it the newest. */
export function noteToolUse(history: ToolUse[], { id, offered, used }: ToolUse): void {
  const known = take(history, (entry) => entry.id === id);
  const entry = {
    id,
    offered: [...new Set([...(known?.offered ?? []), ...offered])],
    used: [...new Set([...(known?.used ?? []), ...used])],
  };
  remember(history, entry, REMEMBERED_CONVERSATIONS);
}
