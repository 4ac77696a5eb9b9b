import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import type { HookInput } from '../../agents/claude-code/hooks/input.ts';
import type { Core } from '../core.ts';
import type { Pauses } from '../levers/pauses.ts';
import type { Conversations, Process } from './conversations.ts';

/** What the daemon does as conversations come and go, whether hooks or the plugin report them. */
export class Presence {
  constructor(
    private readonly needs: Pick<Core, 'paths' | 'flush'>,
    private readonly conversations: Conversations,
    private readonly pauses: Pauses,
  ) {}

  /** Returns false for a copy of the plugin, if another copy acts in that process. */
  noteActive(process: Process): boolean {
    const { conversations } = this;
    const known = conversations.find(process.pid);
    // A marketplace's update lies beside the version that it replaces.
    if (known?.plugin && process.root && dirname(known.plugin) !== dirname(process.root))
      return false;
    if (known?.session === process.session && known.plugin === process.root) return true;
    conversations.noteActive(process);
    // With nothing installed, the daemon lives only as long as its conversations.
    const { install, agents } = this.needs.paths;
    const installed = existsSync(install) || existsSync(agents);
    if (!known || !installed) conversations.stopping = !installed;
    return true;
  }

  async noteEvent(input: HookInput): Promise<void> {
    const { session_id: session } = input;
    if (input.hook_event_name !== 'SessionEnd') return;
    this.pauses.end(session);
    // After /clear and /resume the same process goes on, with another session.
    const goesOn = input.reason === 'clear' || input.reason === 'resume';
    if (!goesOn) this.conversations.noteEnded(session);
    await this.needs.flush();
  }
}
