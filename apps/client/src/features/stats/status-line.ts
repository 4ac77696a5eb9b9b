import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { statusText } from '../../runtime/status-text.ts';
import { configIsKnownFaulty } from '../../state/config/known-fault.ts';
import type { Session } from '../../state/sessions/session.ts';
import type { Paths } from '../../platform/paths.ts';

/** Our part of the status line, from what Claude Code has put on standard input. It never throws. */
export function statusLine(paths: Paths, input: string, now: number): string {
  const configIsFaulty = configIsKnownFaulty(paths);
  try {
    return statusText(sessionNamedIn(paths, input), configIsFaulty, now);
  } catch {
    // A conversation has no file until its first event.
    return statusText(undefined, configIsFaulty, now);
  }
}

function sessionNamedIn(paths: Paths, input: string): Session | undefined {
  const { session_id: id } = JSON.parse(input) as { session_id: string };
  if (!/^[\w-]+$/.test(id)) return undefined;
  return JSON.parse(readFileSync(join(paths.sessions, `${id}.json`), 'utf8')) as Session;
}
