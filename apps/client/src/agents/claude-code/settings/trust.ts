import { join, sep } from 'node:path';
import { asFields } from '../../../platform/json-values.ts';
import type { Paths } from '../../../platform/paths.ts';
import { readOrNothing } from './other-settings.ts';
import type { Env } from './proxy-plan.ts';

/** What Claude Code keeps beside its settings: its login's account, and the folders that it knows. */
export const readGlobalConfig = (paths: Paths, shell: Env) =>
  readOrNothing(join(shell.CLAUDE_CONFIG_DIR || paths.user, '.claude.json'));

/** Whether the user has told Claude Code to trust this very folder. */
export function isTrusted(paths: Paths, shell: Env, folder: string): boolean {
  const { projects } = readGlobalConfig(paths, shell);
  const project = asFields(projects)?.[folder.replaceAll(sep, '/')];
  return asFields(project)?.hasTrustDialogAccepted === true;
}
