import { expiryOf, promptTokens } from '@claude-turbo/billing';
import type { Session } from '../state/sessions/session.ts';

/** Our whole part of the status line. A conversation has no session until its first event. */
export function statusText(
  session: Pick<Session, 'meter' | 'off'> | undefined,
  configIsFaulty: boolean,
  now: number,
): string {
  const fault = configIsFaulty ? ' · config.json has a fault' : '';
  if (!session) return `turbo${fault}`;
  return (session.off ? 'turbo off' : describe(session.meter, now)) + fault;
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
