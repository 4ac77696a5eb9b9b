/** The tools and skills that could have been left out of one conversation, and those that it used. */
export interface ToolUse {
  id: string;
  offered: string[];
  used: string[];
}

const REMEMBERED_CONVERSATIONS = 50;

/** Adds to a conversation's entry in a user's history, and makes it the newest. */
export function noteToolUse(history: ToolUse[], { id, offered, used }: ToolUse): void {
  const at = history.findIndex((entry) => entry.id === id);
  const [known] = at === -1 ? [] : history.splice(at, 1);
  history.push({
    id,
    offered: [...new Set([...(known?.offered ?? []), ...offered])],
    used: [...new Set([...(known?.used ?? []), ...used])],
  });
  history.splice(0, history.length - REMEMBERED_CONVERSATIONS);
}
