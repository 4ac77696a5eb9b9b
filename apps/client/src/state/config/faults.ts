import { isObject } from '../../platform/json-values.ts';
import { configSchema } from './schema.ts';

/** Settings as config.json holds them, with no defaults filled in. */
export type Written = Record<string, unknown>;

export interface Fault {
  path: string[];
  message: string;
  /** The path names no setting, so it may be any setting beside it, misspelt. */
  isUnknown: boolean;
}

/** The settings by which a user holds claude-turbo back. */
const RESTRICTIONS = ['profile', 'exclude', 'heuristics', 'keep_warm_daily_usd'];

export function faultsIn(settings: Written): Fault[] {
  const issues = configSchema.safeParse(settings).error?.issues ?? [];
  return issues.flatMap((issue): Fault[] => {
    const path = issue.path.map(String);
    if (issue.code !== 'unrecognized_keys') {
      return [{ path, message: issue.message, isUnknown: false }];
    }
    const message = 'is not a setting';
    return issue.keys.map((key) => ({ path: [...path, key], message, isUnknown: true }));
  });
}

export function describeFaults(faults: Fault[], file: string): string[] {
  return [...new Set(faults.map(({ path, message }) => `${file}: ${path.join('.')} ${message}.`))];
}

export const mayHideRestriction = ({ path: [key = '', entry], isUnknown }: Fault) =>
  RESTRICTIONS.includes(key) || (isUnknown && entry === undefined);

/** The settings with each faulty one as it is in `lastGood`, or left out. */
export function withoutFaults(settings: Written, faults: Fault[], lastGood: Written): Written {
  const sound = structuredClone(settings);
  for (const { path, isUnknown } of faults) {
    // A faulty rule or price costs only its own entry, not the whole table.
    const [key = '', entry] = path;
    const table = sound[key];
    const isEntry = entry !== undefined && isObject(table);
    const [holder, earlier, name] = isEntry
      ? [table, lastGood[key], entry]
      : [sound, lastGood, key];
    Reflect.deleteProperty(holder, name);

    const isMisspelt = isUnknown && path.length <= 2;
    for (const [other, value] of Object.entries(isObject(earlier) ? earlier : {})) {
      if (other === name || (isMisspelt && !Object.hasOwn(holder, other))) holder[other] = value;
    }
  }
  return sound;
}
