import { join, sep } from 'node:path';
import { asFields } from '../../../platform/json-values.ts';
import type { Paths } from '../../../platform/paths.ts';
import { readOrNothing } from './other-settings.ts';
import type { Env } from './proxy-plan.ts';

/** Whether the user has told Claude Code to trust this very folder. */
export function isTrusted(paths: Paths, shell: Env, folder: string): boolean {
  const { projects } = readOrNothing(join(shell.CLAUDE_CONFIG_DIR || paths.user, '.claude.json'));
  const project = asFields(projects)?.[folder.replaceAll(sep, '/')];
  return asFields(project)?.hasTrustDialogAccepted === true;
}
