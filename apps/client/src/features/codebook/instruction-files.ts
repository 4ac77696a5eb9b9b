import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Paths } from '../../platform/paths.ts';
import { decodeText } from '../../platform/files/encoding.ts';
import { UserError } from '../../platform/user-error.ts';

const MAX_FILE_BYTES = 256 * 1024;

/** A CLAUDE.md and the YAML file that goes with it. Neither need exist. */
export interface CodebookFiles {
  instructions: string;
  definition: string;
}

export const globalCodebookFiles = (paths: Paths): CodebookFiles => ({
  instructions: join(paths.claude, 'CLAUDE.md'),
  definition: join(paths.claude, 'codebook.yaml'),
});

export const projectFiles = (folder: string): [string, ...string[]] => [
  join(folder, 'CLAUDE.md'),
  join(folder, '.claude', 'CLAUDE.md'),
  join(folder, 'CLAUDE.local.md'),
];

export function projectCodebookFiles(folder: string): CodebookFiles {
  const [usual, nested = usual] = projectFiles(folder);
  return {
    instructions: !existsSync(usual) && existsSync(nested) ? nested : usual,
    definition: join(folder, '.claude', 'codebook.yaml'),
  };
}

/** Undefined when there is no such file. */
export function readBounded(path: string): Buffer | undefined {
  const stat = statSync(path, { throwIfNoEntry: false });
  if (!stat) return undefined;
  if (!stat.isFile()) throw new UserError(`${path} is not a regular file.`);
  if (stat.size > MAX_FILE_BYTES) {
    throw new UserError(`${path} is larger than ${MAX_FILE_BYTES / 1024} KB. Split it first.`);
  }
  return readFileSync(path);
}

export function readText(path: string): string | undefined {
  const bytes = readBounded(path);
  return bytes && decodeText(bytes, path).text;
}
