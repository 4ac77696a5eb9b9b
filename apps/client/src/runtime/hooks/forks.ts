import type { SessionStore } from '../../state/sessions/session-store.ts';
import type { Session } from '../../state/sessions/session.ts';
import type { HookInput } from '../../agents/claude-code/hooks/input.ts';
import { linesFromEnd } from '../../agents/claude-code/transcripts/tail.ts';

const ORIGINAL_IN_NOTICE = /\[claude-turbo: [^\]]*originals[\\/]+([\w-]+)[\\/]+[\w-]+\.txt/;

/**
 * A fork has its parent's history under a new id, with our cuts in it, and must go on guarding the
 * files that were cut. No hook names the parent, but the path in any notice of ours does.
 */
export function inheritIfFork(sessions: SessionStore, session: Session, input: HookInput): void {
  if (input.hook_event_name === 'SessionStart') {
    const hasHistory = input.source === 'resume' || input.source === 'fork';
    if (hasHistory && session.memory.agents.length === 0) session.mayBeFork = true;
  }
  // The transcript is copied late, so it is looked at when the first tool is called.
  if (input.hook_event_name !== 'PreToolUse' || !session.mayBeFork) return;
  delete session.mayBeFork;
  for (const line of linesFromEnd({ ...input, agent_id: undefined })) {
    const parent = line.includes('originals') && ORIGINAL_IN_NOTICE.exec(line.toString())?.[1];
    if (!parent || parent === input.session_id) continue;
    session.memory = structuredClone(sessions.open(parent).memory);
    // The parent may yet be overridden on its own fires, and they must not count twice.
    for (const agent of session.memory.agents) agent.fires = [];
    return;
  }
}
