import { appendAt, removeAt, replaceAt, setAt, sourceAt } from '../text-files/json-edits.ts';
import { UserError } from '../user-error.ts';
import { findOurHandlers } from './hook-entries.ts';
import type { Undo } from './record.ts';

/** The text of a settings file, or null where there is none. */
export type SettingsText = string | null;

export interface Additions {
  /** Our handler for each hook event. */
  hooks: Record<string, object>;
  /** Values to set, each under its path. */
  values: { path: string[]; value: unknown }[];
}

const isEmpty = (source: string | undefined) => /^[[{]\s*[\]}]$/.test(source ?? '');

export function addOurSettings(original: SettingsText, { hooks, values }: Additions) {
  const undo: Undo = { empty: {}, values: [] };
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
  for (const { path, value } of values) {
    prepare(path.slice(0, -1), {});
    undo.values.push({ path, ours: JSON.stringify(value), was: sourceAt(before, path) });
    text = setAt(text, path, value);
  }
  prepare(['hooks'], {});
  for (const [event, handler] of Object.entries(hooks)) {
    prepare(['hooks', event], []);
    text = appendAt(text, ['hooks', event], undefined, { hooks: [handler] });
  }
  return { text, undo };
}

/** Takes out what is ours, and nothing else. A value that the user has changed since is theirs. */
export function removeOurSettings(current: SettingsText, undo: Undo): SettingsText {
  if (current === null || current.trim() === '') return current;
  let text = current;

  /** A container that our leaving has emptied goes back to what it was: empty, or not there. */
  function tidy(path: string[]): void {
    if (path.length === 0 || !isEmpty(sourceAt(text, path))) return;
    const was = undo.empty[path.join('.')];
    text = was === undefined ? removeAt(text, path) : replaceAt(text, path, was);
  }

  for (;;) {
    const ours = findOurHandlers(JSON.parse(text) as Record<string, unknown>).at(-1);
    if (!ours) break;
    const group = ['hooks', ours.event, ours.groupIndex];
    text = removeAt(text, ours.alone ? group : [...group, 'hooks', ours.index]);
    tidy(['hooks', ours.event]);
    tidy(['hooks']);
  }
  for (const { path, ours, was } of undo.values.toReversed()) {
    if (!holds(text, path, ours)) continue;
    text = was === undefined ? removeAt(text, path) : replaceAt(text, path, was);
    tidy(path.slice(0, -1));
  }

  if (text === current || !isEmpty(text.trim())) return text;
  return undo.blank_file === undefined
    ? replaceAt(text, [], undo.empty[''] ?? '{}')
    : undo.blank_file;
}

/** Whether the value at `path` is still the one that we wrote, however it is laid out now. */
export function holds(text: SettingsText, path: string[], ours: string): boolean {
  const source = sourceAt(text ?? '', path);
  return source !== undefined && JSON.stringify(JSON.parse(source)) === ours;
}
