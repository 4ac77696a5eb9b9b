import {
  appendAt,
  removeAt,
  replaceAt,
  setAt,
  sourceAt,
} from '../../../platform/files/json-edits.ts';
import { UserError } from '../../../platform/user-error.ts';
import { findOurHandlers } from './hook-entries.ts';
import type { Undo } from './record.ts';

/** The text of a settings file, or null where there is none. */
export type SettingsText = string | null;

export interface Additions {
  /** Our handler for each hook event. */
  hooks?: Record<string, object>;
  /** Values to set, each under its path. */
  values: { path: string[]; value: unknown }[];
}

const isEmpty = (source: string | undefined) => /^[[{]\s*[\]}]$/.test(source ?? '');

export function addOurSettings(original: SettingsText, { hooks = {}, values }: Additions) {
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
  for (const [event, handler] of Object.entries(hooks)) {
    prepare(['hooks'], {});
    prepare(['hooks', event], []);
    text = appendAt(text, ['hooks', event], undefined, { hooks: [handler] });
  }
  return { text, undo };
}

/** Takes out our hooks and values, and nothing else. */
export function removeOurSettings(current: SettingsText, undo: Undo): SettingsText {
  if (current === null || current.trim() === '') return current;
  let text = current;
  for (;;) {
    const ours = findOurHandlers(JSON.parse(text) as Record<string, unknown>).at(-1);
    if (!ours) return withoutValues(text, current, undo);
    const group = ['hooks', ours.event, ours.groupIndex];
    text = removeAt(text, ours.alone ? group : [...group, 'hooks', ours.index]);
    text = tidied(tidied(text, ['hooks', ours.event], undo), ['hooks'], undo);
  }
}

export function removeOurValues(current: SettingsText, undo: Undo): SettingsText {
  return current === null ? null : withoutValues(current, current, undo);
}

/** A value that the user has changed since is theirs. */
function withoutValues(start: string, original: string, undo: Undo): SettingsText {
  let text = start;
  for (const { path, ours, was } of undo.values.toReversed()) {
    if (!holds(text, path, ours)) continue;
    text = was === undefined ? removeAt(text, path) : replaceAt(text, path, was);
    text = tidied(text, path.slice(0, -1), undo);
  }
  if (text === original || !isEmpty(text.trim())) return text;
  return undo.blank_file === undefined
    ? replaceAt(text, [], undo.empty[''] ?? '{}')
    : undo.blank_file;
}

/** A container that our leaving has emptied goes back to what it was: empty, or not there. */
function tidied(text: string, path: string[], undo: Undo): string {
  if (path.length === 0 || !isEmpty(sourceAt(text, path))) return text;
  const was = undo.empty[path.join('.')];
  return was === undefined ? removeAt(text, path) : replaceAt(text, path, was);
}

/** Whether the value at `path` is still the one that we wrote, however it is laid out now. */
export function holds(text: SettingsText, path: string[], ours: string): boolean {
  const source = sourceAt(text ?? '', path);
  return source !== undefined && JSON.stringify(JSON.parse(source)) === ours;
}
