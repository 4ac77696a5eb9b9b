import { join } from 'node:path';
import { parseScript } from '@claude-turbo/heuristics';
import { isObject } from '../../../platform/json-values.ts';
import { PROGRAMS } from '../../../platform/program-names.ts';
import type { Paths } from '../../../platform/paths.ts';
import { nodeCommand } from './hook-entries.ts';
import type { Undo } from './record.ts';

/** In seconds: the time until the cache goes cold runs down between events too. */
const REFRESH_INTERVAL = 30;

function commandIn(settings: Record<string, unknown>): string | undefined {
  const command = isObject(settings.statusLine) ? settings.statusLine.command : undefined;
  return typeof command === 'string' ? command : undefined;
}

/** Our status line. One that the user has is run by ours, and shown first. */
export function statusLineValues(paths: Paths, usersSettings: Record<string, unknown>) {
  const own = commandIn(usersSettings);
  const args = [join(paths.runtime, PROGRAMS.statusLine), paths.home, ...(own ? [own] : [])];
  // A status line always runs in a shell, which on Windows is Git Bash.
  const { command } = nodeCommand(args, process.execPath, 'linux');
  if (own) return [{ path: ['statusLine', 'command'], value: command }];
  if (usersSettings.statusLine !== undefined) return [];
  const value = { type: 'command', command, refreshInterval: REFRESH_INTERVAL };
  return [{ path: ['statusLine'], value }];
}

/** How to take our status line out, going by the settings alone: the user's own command is in it. */
export function statusLineUndo(settings: Record<string, unknown>): Undo['values'] {
  const command = commandIn(settings);
  const argv = parseScript(command ?? '', '/').commands.at(-1)?.argv ?? [];
  const at = argv.findIndex((word) => word.endsWith(PROGRAMS.statusLine));
  if (at === -1) return [];
  const own = argv[at + 2];
  if (own === undefined)
    return [{ path: ['statusLine'], ours: JSON.stringify(settings.statusLine) }];
  return [
    { path: ['statusLine', 'command'], ours: JSON.stringify(command), was: JSON.stringify(own) },
  ];
}
