import { existsSync, rmSync } from 'node:fs';
import { stopResident } from '../resident/lifecycle.ts';
import { withLock } from '../storage/lock.ts';
import type { Paths } from '../storage/paths.ts';
import { INSTALL_WAIT_MS } from './install.ts';
import { installRecordFile } from './record.ts';
import { removeOurSettings } from './settings-edits.ts';
import { openSettings } from './settings-file.ts';

/** Needs nothing of ours to be working, or even to be there. The user's data is left in place. */
export function uninstall(paths: Paths) {
  const run = async () => {
    const record = installRecordFile(paths).read();
    const settings = record?.settings_path ?? paths.settings;
    const file = openSettings(settings);
    const restored = removeOurSettings(file.text, record?.undo);
    file.write(restored);
    rmSync(paths.install, { force: true });

    const resident = await stopResident(paths);
    return {
      settings,
      home: paths.home,
      was_installed: restored !== file.text || record !== undefined,
      open_conversations: resident?.open_conversations ?? 0,
    };
  };
  return existsSync(paths.home) ? withLock(paths.install, run, INSTALL_WAIT_MS) : run();
}
