import { expiryOf, promptTokens } from '@claude-turbo/billing';
import { openWindows } from '../state/limits.ts';
import type { Session } from '../state/sessions/session.ts';

type Shown = Pick<Session, 'meter' | 'off' | 'limits' | 'setup'>;

const WINDOW_NAMES = { five_hour: '5h', seven_day: 'week' };

export const isSubscriber = ({ limits, setup }: Shown) =>
  limits !== undefined || setup?.login === 'subscription';

/** Of what it would have cost without us. Undefined if that is nothing. */
export const shareSaved = (saved: number, cost: number) =>
  cost + saved > 0 ? saved / (cost + saved) : undefined;

/** Undefined for a conversation that began under a release which did not sum its cost. */
export function savedShareOf({ savedUsd, costUsd }: Session['meter']): number | undefined {
  if (costUsd === undefined) return undefined;
  return shareSaved(savedUsd, costUsd) ?? 0;
}

/** Our whole part of the status line. A conversation has no session until its first event. */
export function statusText(session: Shown | undefined, configIsFaulty: boolean, now: number) {
  const parts = !session ? ['turbo'] : session.off ? ['turbo off'] : describe(session, now);
  return [...parts, ...(configIsFaulty ? ['config.json has a fault'] : [])].join(' · ');
}

function describe(session: Shown, now: number): string[] {
  const { savedUsd, threads } = session.meter;
  const share = isSubscriber(session) ? savedShareOf(session.meter) : undefined;
  const amount =
    share === undefined
      ? `$${Math.abs(savedUsd).toFixed(2)}`
      : `${Math.round(Math.abs(100 * share))}%`;
  const limits = openWindows(session.limits, now).map(
    ({ name, used_percent: used }) => `${WINDOW_NAMES[name]} ${Math.round(used)}%`,
  );
  const saving = [`turbo ${(share ?? savedUsd) <= -0.005 ? 'cost' : 'saved'} ${amount}`, ...limits];
  const last = threads.find(({ agent }) => agent === 'main')?.last;
  if (!last) return saving;

  const context = `${Math.round(promptTokens(last.usage) / 1000)}k context`;
  const minutes = (expiryOf(last) - now) / 60_000;
  const left = minutes < 1 ? '<1' : Math.floor(minutes);
  return [...saving, context, minutes > 0 ? `cache cold in ${left}m` : 'cache cold'];
}
