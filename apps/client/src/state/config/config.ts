import { isObject } from '../../platform/json-values.ts';
import type { Paths } from '../../platform/paths.ts';
import { readJsonFile } from '../../platform/files/json-file.ts';
import { messageOf } from '../../platform/user-error.ts';
import { configSchema, type Config } from './schema.ts';

export type { Config };

/** Settings that a program which embeds the engine has given, and that have been checked. */
export type Overrides = Record<string, unknown>;

export interface LoadedConfig {
  config: Config;
  /** What is wrong with the file. Each faulty setting has its default in `config`. */
  problems: string[];
}

/** Never throws: hooks must run whatever state the file is in. */
export function loadConfig(paths: Paths, overrides: Overrides = {}): LoadedConfig {
  try {
    return checkConfig({ ...readJsonFile(paths.config).value, ...overrides }, paths.config);
  } catch (error) {
    return { config: configSchema.parse(overrides), problems: [messageOf(error)] };
  }
}

export function checkConfig(settings: Record<string, unknown>, file: string): LoadedConfig {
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
