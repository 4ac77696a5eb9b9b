// Reading a long request takes longer than all else that the module does in a turn. A history that
// needed no change and has only grown a little since needs none now, so it is not read again.
import type { RequestOutline } from '../../agents/claude-code/plugin/protocol.ts';
import { keepRecent } from './conversation.ts';

/** Past this it is read again, to keep the daemon's count of bytes per token true. */
const MAX_GROWTH = 1.2;

const outlines = new Map<string, RequestOutline>();

export function noteUnchanged(agent: string, outline: RequestOutline): void {
  // An opening request says nothing of the history that follows it.
  if (!outline.isOpening) keepRecent(outlines, agent, outline);
}

/** The user may have rewound the conversation, or the model loaded a tool. */
export function forgetHistories(): void {
  outlines.clear();
}

/** The outline of the agent's last request that was read, if one of `bytes` can pass for its sequel. */
export function knownOutline(agent: string, bytes: number): RequestOutline | undefined {
  const known = outlines.get(agent);
  if (!known || bytes < known.bytes || bytes > known.bytes * MAX_GROWTH) return undefined;
  return { ...known, isEarlier: true, calls: [], textBytes: undefined };
}
