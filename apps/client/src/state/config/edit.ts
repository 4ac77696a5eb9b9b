import { rewriteUserFile } from '../../platform/files/files.ts';
import type { Paths } from '../../platform/paths.ts';
import { removeAt, setAt, sourceAt } from '../../platform/files/json-edits.ts';
import { readJsonFile } from '../../platform/files/json-file.ts';
import { UserError } from '../../platform/user-error.ts';
import { problemsIn } from './config.ts';
import { rememberConfig } from './remember.ts';
import { CONFIG_FORMAT_VERSION, type Config } from './schema.ts';

const NEW_FILE = `{
  "$schema": "./runtime/config.schema.json",
  "format_version": ${CONFIG_FORMAT_VERSION}
}
`;

/** What is wrong with one setting, whatever else the file holds. */
export function faultsOf(paths: Paths, path: readonly string[], value: unknown): string[] {
  const alone = path.reduceRight((inner, key) => ({ [key]: inner }), value);
  return problemsIn(alone as Record<string, unknown>, paths.config);
}

/** Sets values, and keeps the file's layout. A faulty value is refused, and nothing is changed. */
export function setInConfig(
  paths: Paths,
  settings: readonly [path: readonly string[], value: unknown][],
): void {
  const faults = settings.flatMap(([path, value]) => faultsOf(paths, path, value));
  if (faults.length > 0) throw new UserError(faults.join('\n'));
  rewrite(paths, (text) =>
    settings.reduce((edited, [path, value]) => setAt(edited, path, value), text),
  );
}

export function updateConfig(paths: Paths, changes: Partial<Config>): void {
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  setInConfig(
    paths,
    given.map(([key, value]) => [[key], value]),
  );
}

export function removeFromConfig(paths: Paths, path: readonly string[]): void {
  rewrite(paths, (text) => (sourceAt(text, path) === undefined ? text : removeAt(text, path)));
}

function rewrite(paths: Paths, edit: (text: string) => string): void {
  const file = readJsonFile(paths.config);
  const text = edit(file.text.trim() ? file.text : NEW_FILE);
  if (text !== file.text) rewriteUserFile(paths.config, file.encode(text));
  rememberConfig(paths);
}
