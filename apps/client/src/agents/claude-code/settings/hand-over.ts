// Claude Code applies changed settings to open conversations at once, but loads a plugin only when it
// starts. Without our hooks such a conversation would lose the guard on a Write, and with the user's
// gateway back, the proxy's edits. So after a move to the plugin these stay while it is open.
import type { Installed } from './installed.ts';
import { BASE_URL, type Env } from './proxy-plan.ts';

export const FINISH_THE_MOVE = 'Run "claude-turbo install" again to finish the move to the plugin';

/**
 * The proxy's variables that open conversations need to stay. One needs to only if a value of the
 * user's would come back in its place: a conversation keeps a variable that is just removed.
 */
export function variablesToKeep({ ourEnv, usersEnv }: Installed): Env {
  const stays = (name: string) => name in usersEnv || BASE_URL in usersEnv;
  return Object.fromEntries(Object.entries(ourEnv).filter(([name]) => stays(name)));
}
