import { existsSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { removeSlashCommands } from './slash-commands.ts';
import { removeStyleFiles, styleUndo } from '../reply-styles/style-setting.ts';
import { stopDaemon } from '../../runtime/daemon-control/lifecycle.ts';
import { withLock } from '../../platform/files/lock.ts';
import type { Paths } from '../../platform/paths.ts';
import { codeOf, messageOf } from '../../platform/user-error.ts';
import { INSTALL_WAIT_MS } from './rollback.ts';
import { readInstalled } from '../../agents/claude-code/settings/installed.ts';
import { CONNECTORS } from '../../agents/connectors.ts';
import { disconnect } from './agent-connections.ts';
import { removeService } from './service.ts';
import { removeOurSettings } from '../../agents/claude-code/settings/settings-edits.ts';

/**
 * Needs nothing of ours to be working, or even to be there. The user's data is left in place.
 * @param only The agents to take us out of. By default, all of them.
 */
export function uninstall(paths: Paths, env: NodeJS.ProcessEnv, only?: string[]) {
  const isChosen = (id: string) => only?.includes(id) ?? true;
  const run = async () => {
    const claude = isChosen('claude-code') ? leaveClaudeCode(paths) : undefined;
    const agents: { id: string; file: string }[] = [];
    // One agent's faulty config must not keep us in the others.
    const agent_errors = CONNECTORS.filter(({ id }) => isChosen(id)).flatMap((connector) =>
      faultOf(() => {
        const file = disconnect(connector, { paths, env });
        if (file !== undefined) agents.push({ id: connector.id, file });
      }),
    );
    const isNeeded = existsSync(paths.agents) || (!claude && existsSync(paths.install));
    const daemon = isNeeded ? undefined : await stopDaemon(paths);
    return {
      settings: paths.settings,
      home: paths.home,
      was_installed: false,
      left_behind: [],
      used_proxy: false,
      ...claude,
      agents,
      agent_errors,
      open_conversations: daemon?.open_conversations ?? 0,
    };
  };
  if (!existsSync(paths.home)) return run();
  // Where our own folder is full or read-only no lock can be made, and no install can be under way.
  return withLock(paths.install, run, INSTALL_WAIT_MS).catch((error: unknown) => {
    if (codeOf(error) === undefined) throw error;
    return run();
  });
}

function leaveClaudeCode(paths: Paths) {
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
  const leftBehind = [
    () => removeStyleFiles(inThatFolder),
    () => removeSlashCommands(inThatFolder),
    () => record?.service && removeService(record.service),
    () => rmSync(paths.install, { force: true }),
  ].flatMap(faultOf);
  return {
    settings: path,
    was_installed: usersText !== file.text || record !== undefined,
    left_behind: leftBehind,
    used_proxy: record?.mode === 'proxy',
  };
}

/** Once the settings are back, a file of ours that will not go is no reason to stop. */
function faultOf(removal: () => unknown): string[] {
  try {
    removal();
    return [];
  } catch (error) {
    return [messageOf(error)];
  }
}
