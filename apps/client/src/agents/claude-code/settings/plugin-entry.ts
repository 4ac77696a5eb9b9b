import { delimiter, relative, resolve } from 'node:path';
import { asFields } from '../../../platform/json-values.ts';
import { isWithin, type Paths } from '../../../platform/paths.ts';
import { PLUGIN_NAME } from '../../../platform/program-names.ts';
import { projectSettingsFiles, readOrNothing } from './other-settings.ts';
import { envIn } from './proxy-plan.ts';
import type { Undo } from './record.ts';

/** Claude Code loads a plugin from each folder in this list, and passes over one that is missing. */
export const PLUGIN_DIRS = 'CLAUDE_CODE_PLUGIN_DIRS';

/** From the home folder where it can be, so that settings that are synced work on each machine. */
function ourFolder({ user, runtime }: Paths): string {
  return isWithin(user, runtime) ? `~/${relative(user, runtime).replaceAll('\\', '/')}` : runtime;
}

function foldersIn(paths: Paths, list: string | undefined) {
  const all = list?.split(delimiter).filter(Boolean) ?? [];
  const expanded = (folder: string) => resolve(folder.replace(/^~(?=[\\/])/, () => paths.user));
  const theirs = all.filter((folder) => expanded(folder) !== paths.runtime);
  return { theirs, hasOurs: theirs.length < all.length };
}

/** The user's own list, with our folder added. */
export const withOurPlugin = (paths: Paths, list: string | undefined) =>
  [...foldersIn(paths, list).theirs, ourFolder(paths)].join(delimiter);

export const canListPlugin = (paths: Paths) => !ourFolder(paths).includes(delimiter);

/** How to take our folder out of the list, going by the settings alone: the user may have added to it. */
export function pluginUndo(paths: Paths, settings: Record<string, unknown>): Undo['values'] {
  const list = envIn(settings)[PLUGIN_DIRS];
  const { theirs, hasOurs } = foldersIn(paths, list);
  const was = theirs.length > 0 ? JSON.stringify(theirs.join(delimiter)) : undefined;
  return hasOurs ? [{ path: ['env', PLUGIN_DIRS], ours: JSON.stringify(list), was }] : [];
}

/** Whether our plugin is turned on from a marketplace, for the user or in the folder that we run in. */
export function hasMarketplacePlugin(
  paths: Paths,
  projectFiles = projectSettingsFiles(process.cwd()),
): boolean {
  return [paths.settings, ...projectFiles]
    .flatMap((path) => Object.entries(asFields(readOrNothing(path).enabledPlugins) ?? {}))
    .some(([id, enabled]) => id.startsWith(`${PLUGIN_NAME}@claude-turbo`) && enabled === true);
}
