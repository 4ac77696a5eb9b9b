import { appendAt, removeAt, replaceAt, setAt, sourceAt } from '../text-files/json-edits.ts';
import { UserError } from '../user-error.ts';
import { findOurHandlers } from './hook-entries.ts';
import type { Undo } from './record.ts';

/** The text of a settings file, or null where there is none. */
export type SettingsText = string | null;

const isEmpty = (source: string | undefined) => /^[[{]\s*[\]}]$/.test(source ?? '');

export function addOurSettings(original: SettingsText, hooks: Record<string, object>) {
  const undo: Undo = { empty: {} };
  let text = original ?? '';
  if (text.trim() === '') {
    undo.blank_file = original;
    text = '{}\n';
  }
  const before = text;

  function prepare(path: string[], blank: object): void {
    const source = sourceAt(before, path);
    const isList = Array.isArray(blank);
    if (source !== undefined && !source.startsWith(isList ? '[' : '{')) {
      const kind = isList ? 'a list' : 'an object';
      throw new UserError(`"${path.join('.')}" in Claude Code's settings must be ${kind}.`);
    }
    if (source !== undefined && isEmpty(source)) undo.empty[path.join('.')] = source;
    if (sourceAt(text, path) === undefined) text = setAt(text, path, blank);
  }

  prepare([], {});
  prepare(['hooks'], {});
  for (const [event, handler] of Object.entries(hooks)) {
    prepare(['hooks', event], []);
    text = appendAt(text, ['hooks', event], undefined, { hooks: [handler] });
  }
  return { text, undo };
}

/** Takes out what is ours, and nothing else. Works without `undo` too, though not to the byte. */
export function removeOurSettings(current: SettingsText, undo: Undo = { empty: {} }): SettingsText {
  if (current === null || current.trim() === '') return current;
  let text = current;

  /** A container that our leaving has emptied goes back to what it was: empty, or not there. */
  function tidy(path: string[]): void {
    if (!isEmpty(sourceAt(text, path))) return;
    const was = undo.empty[path.join('.')];
    if (was !== undefined) text = replaceAt(text, path, was);
    else if (path.length > 0) text = removeAt(text, path);
  }

  for (;;) {
    const ours = findOurHandlers(JSON.parse(text) as Record<string, unknown>).at(-1);
    if (!ours) break;
    const group = ['hooks', ours.event, ours.groupIndex];
    text = removeAt(text, ours.alone ? group : [...group, 'hooks', ours.index]);
    tidy(['hooks', ours.event]);
    tidy(['hooks']);
  }
  if (text === current) return current;
  tidy([]);
  return undo.blank_file !== undefined && isEmpty(text.trim()) ? undo.blank_file : text;
}
