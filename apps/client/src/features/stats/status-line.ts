import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expiryOf, promptTokens } from '@claude-turbo/billing';
import type { Session } from '../../state/sessions/session.ts';
import type { Paths } from '../../platform/paths.ts';

/** Our part of the status line, from what Claude Code has put on standard input. It never throws. */
export function statusLine(paths: Paths, input: string, now: number): string {
  try {
    const { session_id: id } = JSON.parse(input) as { session_id: string };
    if (!/^[\w-]+$/.test(id)) return 'turbo';
    const session = readFileSync(join(paths.sessions, `${id}.json`), 'utf8');
    const { meter, off } = JSON.parse(session) as Session;
    return off ? 'turbo off' : describe(meter, now);
  } catch {
    // A conversation has no file until its first event.
    return 'turbo';
  }
}

function describe({ savedUsd, threads }: Session['meter'], now: number): string {
  const amount = `$${Math.abs(savedUsd).toFixed(2)}`;
  const saving = `turbo ${savedUsd <= -0.005 ? 'cost' : 'saved'} ${amount}`;
  const last = threads.find(({ agent }) => agent === 'main')?.last;
  if (!last) return saving;

  const context = `${Math.round(promptTokens(last.usage) / 1000)}k context`;
  const minutes = (expiryOf(last) - now) / 60_000;
  const left = minutes < 1 ? '<1' : Math.floor(minutes);
  return `${saving} · ${context} · ${minutes > 0 ? `cache cold in ${left}m` : 'cache cold'}`;
}
