import { readInstalled } from '../../agents/claude-code/settings/installed.ts';
import {
  installedLeverSettings,
  LEVER_KEYS,
  wantedLeverSettings,
  type LeverSettings,
} from '../../agents/claude-code/settings/lever-settings.ts';
import type { Env } from '../../agents/claude-code/settings/proxy-plan.ts';
import { installRecordFile } from '../../agents/claude-code/settings/record.ts';
import { removeAt, setAt } from '../../platform/files/json-edits.ts';
import { withLock } from '../../platform/files/lock.ts';
import type { Paths } from '../../platform/paths.ts';
import { loadConfig } from '../../state/config/config.ts';
import { INSTALL_WAIT_MS } from './rollback.ts';

/** Brings the budget and the cache lifetime of an existing install up to date, and touches nothing else. */
export function applyLeverSettings(paths: Paths, shell: Env): Promise<LeverSettings> {
  const apply = () => {
    const found = readInstalled(paths);
    const { record, file, usersSettings: settings, usersEnv } = found;
    if (!record || file.text === null) return {};
    const { mode, undo } = record;
    const env = { ...shell, ...usersEnv };
    const wanted = wantedLeverSettings(paths, loadConfig(paths).config, { mode, settings, env });
    const present = installedLeverSettings(found);
    const changed = LEVER_KEYS.filter((key) => wanted[key] !== present[key]);
    // The plugin sets both by itself.
    if (changed.length === 0 || mode === 'plugin') return wanted;

    const others = undo.values.filter(({ path }) => !LEVER_KEYS.some((key) => key === path[0]));
    const note = (...all: LeverSettings[]) => {
      const ours = all
        .flatMap((each) => Object.entries(each))
        .map(([key, value]) => ({ path: [key], ours: JSON.stringify(value) }));
      installRecordFile(paths).write({
        ...record,
        undo: { ...undo, values: [...others, ...ours] },
      });
    };
    const edit = (text: string, key: keyof LeverSettings) =>
      wanted[key] ? setAt(text, [key], wanted[key]) : removeAt(text, [key]);
    // Whichever of the two is in the settings after a failure, uninstall knows it for ours.
    note(present, wanted);
    file.write(changed.reduce(edit, file.text));
    note(wanted);
    return wanted;
  };
  return withLock(paths.install, apply, INSTALL_WAIT_MS);
}
