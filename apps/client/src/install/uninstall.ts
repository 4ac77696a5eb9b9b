import { existsSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { removeSlashCommands } from '../extras/slash-commands.ts';
import { removeStyleFiles, styleUndo } from '../extras/style-setting.ts';
import { stopResident } from '../resident/lifecycle.ts';
import { withLock } from '../storage/lock.ts';
import type { Paths } from '../storage/paths.ts';
import { INSTALL_WAIT_MS } from './install.ts';
import { readInstalled } from './installed.ts';
import { removeService } from './service.ts';
import { removeOurSettings } from './settings-edits.ts';

/** Needs nothing of ours to be working, or even to be there. The user's data is left in place. */
export function uninstall(paths: Paths) {
  const run = async () => {
    const { record, path, file, undo } = readInstalled(paths);
    // Either of the two may have been the first to write to an empty file.
    const style = styleUndo(paths);
    const both = {
      ...style,
      ...undo,
      empty: { ...style.empty, ...undo.empty },
      values: [...undo.values, ...style.values],
    };
    const usersText = removeOurSettings(file.text, both);
    file.write(usersText);
    const inThatFolder = { ...paths, claude: dirname(path) };
    removeStyleFiles(inThatFolder);
    removeSlashCommands(inThatFolder);
    if (record?.service) removeService(record.service);
    rmSync(paths.install, { force: true });

    const resident = await stopResident(paths);
    return {
      settings: path,
      home: paths.home,
      was_installed: usersText !== file.text || record !== undefined,
      used_proxy: record?.mode === 'proxy',
      open_conversations: resident?.open_conversations ?? 0,
    };
  };
  return existsSync(paths.home) ? withLock(paths.install, run, INSTALL_WAIT_MS) : run();
}
