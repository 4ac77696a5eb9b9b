// Claude Code applies changed settings to open conversations at once, but loads a plugin only when it
// starts. Without our hooks such a conversation would lose the guard on a Write, and with the user's
// gateway back, the proxy's edits. So after a move to the plugin these stay until it has ended.
import { withLock } from '../../../platform/files/lock.ts';
import type { Paths } from '../../../platform/paths.ts';
import { readInstalled, type Installed } from './installed.ts';
import { PLUGIN_DIRS } from './plugin-entry.ts';
import { BASE_URL, type Env } from './proxy-plan.ts';
import { installRecordFile } from './record.ts';
import { addOurSettings } from './settings-edits.ts';

/**
 * The proxy's variables that open conversations need to stay. One needs to only if a value of the
 * user's would come back in its place: a conversation keeps a variable that is just removed.
 */
export function variablesToKeep({ ourEnv, usersEnv }: Installed): Env {
  const stays = (name: string) => name in usersEnv || BASE_URL in usersEnv;
  return Object.fromEntries(Object.entries(ourEnv).filter(([name]) => stays(name)));
}

/** Leaves the plugin's entry as the only one of ours in the settings. */
export function finishHandOver(paths: Paths): Promise<void> {
  return withLock(paths.install, () => {
    const { record, file, usersText, ourEnv } = readInstalled(paths);
    if (!record?.handing_over) return;
    const value = ourEnv[PLUGIN_DIRS];
    const values = value === undefined ? [] : [{ path: ['env', PLUGIN_DIRS], value }];
    const { text, undo } = addOurSettings(usersText, { values });
    file.write(text);
    installRecordFile(paths).write({ ...record, undo, handing_over: undefined });
  });
}
