import { readdirSync } from 'node:fs';
import { join } from 'node:path';

const FOLDERS: Partial<Record<string, string>> = {
  darwin: '/Library/Application Support/ClaudeCode',
  win32: 'C:\\Program Files\\ClaudeCode',
};

/** Where an organisation can manage Claude Code on this machine. The files need not exist. */
export function locateManagedSettings(
  claudeFolder: string,
  folder = FOLDERS[process.platform] ?? '/etc/claude-code',
) {
  const dropIns = join(folder, 'managed-settings.d');
  return {
    /** Claude Code's copy of the settings that it gets from the organisation's account. */
    remote: join(claudeFolder, 'remote-settings.json'),
    /** A later one wins over an earlier one. */
    local: [join(folder, 'managed-settings.json'), ...jsonFilesIn(dropIns)],
    dropIns,
  };
}

export type ManagedSettings = ReturnType<typeof locateManagedSettings>;

function jsonFilesIn(folder: string): string[] {
  try {
    const names = readdirSync(folder).filter((name) => /^[^.].*\.json$/.test(name));
    return names.sort().map((name) => join(folder, name));
  } catch {
    return [];
  }
}
