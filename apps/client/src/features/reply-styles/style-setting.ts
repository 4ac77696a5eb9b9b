import { rmSync } from 'node:fs';
import { undoSchema, type Undo } from '../../agents/claude-code/settings/record.ts';
import {
  addOurSettings,
  removeOurValues,
} from '../../agents/claude-code/settings/settings-edits.ts';
import { openSettings } from '../../agents/claude-code/settings/settings-file.ts';
import type { Paths } from '../../platform/paths.ts';
import { StateFile } from '../../state/state-file.ts';
import { removeOwnFile, writeOwnFile } from '../../agents/claude-code/settings/own-files.ts';
import { REPLY_STYLES, styleFile, styleName, stylePath, type ReplyStyle } from './reply-styles.ts';

const KEY = 'outputStyle';

const undoFile = (paths: Paths) => new StateFile(paths, paths.style, undoSchema);

export const styleIn = (settings: Record<string, unknown>) =>
  REPLY_STYLES.find((style) => settings[KEY] === styleName(style));

/** How to give the user back the style that they had. Ours may also have been chosen inside Claude Code. */
export function styleUndo(paths: Paths): Undo {
  const recorded = undoFile(paths).read() ?? { empty: {}, values: [] };
  const was = recorded.values[0]?.was;
  const values = REPLY_STYLES.map((style) => ({
    path: [KEY],
    ours: JSON.stringify(styleName(style)),
    was,
  }));
  return { ...recorded, values };
}

export function removeStyleFiles(paths: Paths): void {
  for (const style of REPLY_STYLES) removeOwnFile(stylePath(paths, style));
  rmSync(paths.style, { force: true });
}

export function setStyle(paths: Paths, style: ReplyStyle | undefined): void {
  const file = openSettings(paths.settings);
  const without = removeOurValues(file.text, styleUndo(paths));
  if (style === undefined) {
    file.write(without);
    return removeStyleFiles(paths);
  }
  const { text, undo } = addOurSettings(without, {
    values: [{ path: [KEY], value: styleName(style) }],
  });
  writeOwnFile(stylePath(paths, style), styleFile(style));
  undoFile(paths).write(undo);
  file.write(text);
}
