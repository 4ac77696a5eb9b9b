import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../rig/pack-client.ts';

/** What differs from one machine to the next, by the name that stands for it in a fixture. */
export type Placeholders = Record<string, string>;

export const fixturePath = (version: string, name = '') =>
  join(ROOT, 'test', 'released', version, name);

/** Longer values go first, since one may hold another, as a home folder holds its parent. */
export function withPlaceholders(text: string, placeholders: Placeholders): string {
  return Object.entries(placeholders)
    .sort(([, a], [, b]) => b.length - a.length)
    .reduce((result, [name, value]) => {
      // The digits of a port can also turn up inside a time or an id.
      const pattern = /^\d+$/.test(value)
        ? new RegExp(`(?<![\\w.-])${value}(?![\\w-])`, 'g')
        : value;
      return result.replaceAll(pattern, `{{${name}}}`);
    }, text);
}

export function readFixture(version: string, name: string, placeholders: Placeholders = {}) {
  return readFileSync(fixturePath(version, name), 'utf8').replace(/{{([A-Z_]+)}}/g, (_, key) => {
    const value = placeholders[key];
    if (value === undefined) throw new Error(`${version}/${name} needs a value for ${key}.`);
    return value;
  });
}
