import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { asFields, tryJson, type Fields } from '../../platform/json-values.ts';
import type { Paths } from '../../platform/paths.ts';
import { statusText } from '../../runtime/status-text.ts';
import { configIsKnownFaulty } from '../../state/config/known-fault.ts';
import { limitsOf, noteLimits, type Limits } from '../../state/limits.ts';
import type { Session } from '../../state/sessions/session.ts';

/** Our part of the status line, from what Claude Code has put on standard input. It never throws. */
export function statusLine(paths: Paths, input: string, now: number): string {
  const configIsFaulty = configIsKnownFaulty(paths);
  const given = asFields(tryJson(input)) ?? {};
  const limits = keepLimitsIn(given, paths, now);
  try {
    const session = sessionNamedIn(paths, given);
    return statusText(session && { ...session, limits }, configIsFaulty, now);
  } catch {
    // A conversation has no file until its first event.
    return statusText(undefined, configIsFaulty, now);
  }
}

function keepLimitsIn(given: Fields, paths: Paths, now: number): Limits | undefined {
  const limits = limitsOf((name) => {
    const window = asFields(asFields(given.rate_limits)?.[name]);
    return { used: window?.used_percentage, resetsAt: 1000 * Number(window?.resets_at) };
  });
  try {
    if (limits) noteLimits(paths, limits, now);
  } catch {
    // The line can be drawn without the file.
  }
  return limits;
}

function sessionNamedIn(paths: Paths, { session_id: id }: Fields): Session | undefined {
  if (typeof id !== 'string' || !/^[\w-]+$/.test(id)) return undefined;
  return JSON.parse(readFileSync(join(paths.sessions, `${id}.json`), 'utf8')) as Session;
}
