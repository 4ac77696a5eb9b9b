import { dirname } from 'node:path';
import { matchesWildcards, parseScript } from '@claude-turbo/heuristics';
import * as z from 'zod/mini';
import { managedSettingsFiles, projectSettingsFiles } from './other-settings.ts';
import type { Paths } from '../../../platform/paths.ts';
import { readJsonFile } from '../../../platform/files/json-file.ts';

const rules = z._default(z.array(z.string()), []);
const permissionsSchema = z.object({ allow: rules, ask: rules, deny: rules });

/**
 * Whether the user's allow, ask and deny lists each treat two commands alike. Claude Code checks
 * them against the rewritten command, so a rewrite could escape a deny rule or lose an allow rule.
 */
export function permissionsAgree(paths: Paths, cwd: string, command: string, rewritten: string) {
  try {
    const sources = settingsFiles(paths, cwd).map((path) =>
      permissionsSchema.parse(readJsonFile(path).value.permissions ?? {}),
    );
    const after = spellings(rewritten, cwd);
    return (['allow', 'ask', 'deny'] as const).every((list) => {
      const patterns = sources.flatMap((source) => source[list]).flatMap(bashPatterns);
      const matches = (text = '') => patterns.some((pattern) => matchesWildcards(pattern, text));
      return spellings(command, cwd).every((text, at) => matches(text) === matches(after[at]));
    });
  } catch {
    return false;
  }
}

function settingsFiles(paths: Paths, cwd: string): string[] {
  const files = [paths.settings, ...managedSettingsFiles(paths.claude)];
  for (let folder = cwd; folder !== dirname(folder); folder = dirname(folder)) {
    files.push(...projectSettingsFiles(folder));
  }
  return files;
}

/** A rule is tried on the whole line, on its last command, and on that command's bare words. */
function spellings(command: string, cwd: string): string[] {
  const last = parseScript(command, cwd).commands.at(-1);
  return [command.trim(), command.slice(last?.start, last?.end), last?.argv.join(' ') ?? ''];
}

/** `Bash(npm test:*)` and `Bash(npm test *)` both cover `npm test`, with or without arguments. */
function bashPatterns(rule: string): string[] {
  const body = rule === 'Bash' ? '*' : /^Bash\((.*)\)$/s.exec(rule)?.[1];
  if (body === undefined) return [];
  const pattern = body.replace(/\\([()])/g, '$1').trim();
  return /[: ]\*$/.test(pattern) ? [pattern.slice(0, -2), `${pattern.slice(0, -2)} *`] : [pattern];
}
