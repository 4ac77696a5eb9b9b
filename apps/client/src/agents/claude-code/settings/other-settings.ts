import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readJsonFile } from '../../../platform/files/json-file.ts';
import { asFields } from '../../../platform/json-values.ts';
import { locateManagedSettings } from '../../../platform/managed-settings.ts';
import type { Paths } from '../../../platform/paths.ts';

/** The files through which an organisation manages Claude Code on this machine. */
export function managedSettingsFiles(claudeFolder: string): string[] {
  const { local, remote } = locateManagedSettings(claudeFolder);
  return [...local, remote].filter((path) => existsSync(path));
}

export const projectSettingsFiles = (folder: string) =>
  ['settings.json', 'settings.local.json'].map((name) => join(folder, '.claude', name));

export function readOrNothing(path: string): Record<string, unknown> {
  try {
    return readJsonFile(path).value;
  } catch {
    // Claude Code reports a file's faults itself.
    return {};
  }
}

/** Whether Claude Code's sandbox is on for the user, or in the folder that this process runs in. */
export function usesSandbox({ claude }: Paths, usersSettings: Record<string, unknown>): boolean {
  const others = [...projectSettingsFiles(process.cwd()), ...managedSettingsFiles(claude)];
  return [usersSettings, ...others.map(readOrNothing)].some(
    ({ sandbox }) => asFields(sandbox)?.enabled === true,
  );
}
