import { writeAtomically } from '../../platform/files/files.ts';

/** What one run of Claude Code is given on top of the user's own settings. */
export interface Invocation {
  /** For `--settings`: its variables and keys win over the files', and its hooks join theirs. */
  settings: { env: Record<string, string>; [key: string]: unknown };
  args: string[];
}

/**
 * The arguments for Claude Code. The settings hold a token, so they go into a private file and not
 * on the command line. Claude Code takes only the last `--settings` that it is given.
 */
export function argumentsOf({ settings, args }: Invocation, settingsFile: string): string[] {
  writeAtomically(settingsFile, JSON.stringify(settings));
  return ['--settings', settingsFile, ...args];
}
