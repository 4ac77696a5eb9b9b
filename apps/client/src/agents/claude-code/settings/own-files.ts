import { existsSync, lstatSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { readIfPresent, writeAtomically } from '../../../platform/files/files.ts';
import { UserError } from '../../../platform/user-error.ts';

/** Marks a Markdown file in Claude Code's folder as ours. It is in the front matter, so it costs no tokens. */
const MARK =
  '# Written by claude-turbo, which will replace or remove it. Delete this line to keep it.';

export function markdownFile(fields: Record<string, string | boolean>, body: string): string {
  const frontMatter = Object.entries(fields).map(
    ([key, value]) => `${key}: ${JSON.stringify(value)}`,
  );
  return ['---', MARK, ...frontMatter, '---', body.trim(), ''].join('\n');
}

export const isOwnFile = (path: string) => readIfPresent(path)?.includes(MARK) ?? false;

export function writeOwnFile(path: string, content: string): void {
  if (existsSync(path) && !isOwnFile(path)) {
    throw new UserError(`${path} is a file of your own. Rename it, and try again.`);
  }
  writeAtomically(path, content);
}

export function removeOwnFile(path: string): void {
  if (!isOwnFile(path)) return;
  rmSync(path);
  const folder = dirname(path);
  if (lstatSync(folder).isDirectory() && readdirSync(folder).length === 0) rmdirSync(folder);
}
