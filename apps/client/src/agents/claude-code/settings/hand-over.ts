// Claude Code applies a changed variable in the settings to open conversations at once, but loads a
// plugin only when it starts. If the user's gateway came back under a conversation that the proxy has
// edited, its next request would lack those edits. So our base URL stays until such conversations end.
import { withLock } from '../../../platform/files/lock.ts';
import type { Paths } from '../../../platform/paths.ts';
import { readInstalled, type Installed } from './installed.ts';
import { PLUGIN_DIRS } from './plugin-entry.ts';
import { installRecordFile } from './record.ts';
import { addOurSettings } from './settings-edits.ts';

/**
 * The proxy's variables, if open conversations need them to stay. They do not if nothing of the
 * user's comes back in their place: a conversation keeps a variable that is only removed.
 */
export function variablesToKeep({ ourValues, ourEnv, hasBaseUrl }: Installed) {
  const wouldChange = ourValues.some(
    ({ path: [table, name], was }) => table === 'env' && name !== PLUGIN_DIRS && was !== undefined,
  );
  return hasBaseUrl && wouldChange ? ourEnv : undefined;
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
