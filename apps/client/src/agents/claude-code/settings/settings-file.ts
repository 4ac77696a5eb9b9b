import { lstatSync, realpathSync, rmSync } from 'node:fs';
import { rewriteUserFile } from '../../../platform/files/files.ts';
import { readJsonFile } from '../../../platform/files/json-file.ts';
import type { SettingsText } from './settings-edits.ts';

/** Claude Code's settings file, to be written back in the encoding that it was read in. */
export function openSettings(path: string) {
  const { exists, text, value, encode } = readJsonFile(path);
  const current: SettingsText = exists ? text : null;
  return {
    text: current,
    value,
    write(next: SettingsText): void {
      if (next === current) return;
      if (next !== null) return rewriteUserFile(path, encode(next));
      rmSync(lstatSync(path).isSymbolicLink() ? realpathSync(path) : path);
    },
  };
}
