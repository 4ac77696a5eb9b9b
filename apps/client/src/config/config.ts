import { rewriteUserFile } from '../storage/files.ts';
import type { Paths } from '../storage/paths.ts';
import { setAt } from '../text-files/json-edits.ts';
import { isObject, readJsonFile } from '../text-files/json-file.ts';
import { messageOf, UserError } from '../user-error.ts';
import { CONFIG_FORMAT_VERSION, configSchema, type Config } from './schema.ts';

export type { Config };

export interface LoadedConfig {
  config: Config;
  /** What is wrong with the file. Each faulty setting has its default in `config`. */
  problems: string[];
}

/** Never throws: hooks must run whatever state the file is in. */
export function loadConfig(paths: Paths): LoadedConfig {
  try {
    return checkConfig(readJsonFile(paths.config).value, paths.config);
  } catch (error) {
    return { config: configSchema.parse({}), problems: [messageOf(error)] };
  }
}

function checkConfig(settings: Record<string, unknown>, file: string): LoadedConfig {
  const parsed = configSchema.safeParse(settings);
  if (parsed.success) return { config: parsed.data, problems: [] };

  const faults = parsed.error.issues.flatMap((issue) =>
    issue.code === 'unrecognized_keys'
      ? issue.keys.map((key) => ({ path: [...issue.path, key], message: 'is not a setting' }))
      : [issue],
  );
  const sound = structuredClone(settings);
  for (const { path } of faults) {
    // A faulty rule or price costs only its own entry, not the whole table.
    const [key = '', entry] = path.map(String);
    const table = sound[key];
    if (entry !== undefined && isObject(table)) Reflect.deleteProperty(table, entry);
    else Reflect.deleteProperty(sound, key);
  }
  const problems = faults.map(({ path, message }) => `${file}: ${path.join('.')} ${message}.`);
  return { config: configSchema.parse(sound), problems: [...new Set(problems)] };
}

/** The file as it would be with these settings, keeping its layout. Refuses a faulty value. */
export function editConfig(paths: Paths, changes: Partial<Config>): Buffer {
  const { problems } = checkConfig(changes, paths.config);
  if (problems.length > 0) throw new UserError(problems.join('\n'));

  const file = readJsonFile(paths.config);
  let text = file.text.trim() ? file.text : `{\n  "format_version": ${CONFIG_FORMAT_VERSION}\n}\n`;
  for (const [key, value] of Object.entries(changes)) {
    if (value !== undefined) text = setAt(text, [key], value);
  }
  return file.encode(text);
}

export function updateConfig(paths: Paths, changes: Partial<Config>): void {
  rewriteUserFile(paths.config, editConfig(paths, changes));
}
