import { existsSync, rmSync } from 'node:fs';
import { stopResident } from '../resident/lifecycle.ts';
import { withLock } from '../storage/lock.ts';
import type { Paths } from '../storage/paths.ts';
import { INSTALL_WAIT_MS } from './install.ts';
import { readInstalled } from './installed.ts';

/** Needs nothing of ours to be working, or even to be there. The user's data is left in place. */
export function uninstall(paths: Paths) {
  const run = async () => {
    const { record, path, file, usersText } = readInstalled(paths);
    file.write(usersText);
    rmSync(paths.install, { force: true });

    const resident = await stopResident(paths);
    return {
      settings: path,
      home: paths.home,
      was_installed: usersText !== file.text || record !== undefined,
      open_conversations: resident?.open_conversations ?? 0,
    };
  };
  return existsSync(paths.home) ? withLock(paths.install, run, INSTALL_WAIT_MS) : run();
}
