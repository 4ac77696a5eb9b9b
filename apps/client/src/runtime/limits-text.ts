import { localTime } from '../platform/terminal/formats.ts';
import { openWindows, WINDOWS, type StoredLimits } from '../state/limits.ts';

const NAMES = { five_hour: 'Five-hour limit:', seven_day: 'Weekly limit:' };

export const WEIGHING_NOTE =
  'Usage is weighed at API prices, which may not be how your limits weigh it.';

/** For a subscriber. */
export function describeLimits(limits: StoredLimits | undefined, now = Date.now()): string[] {
  if (!limits)
    return ['Your five-hour and weekly limits show here once Claude Code has passed them on.'];
  const open = openWindows(limits, now);
  const rows = WINDOWS.filter((name) => limits[name]).map((name) => {
    const window = open.find((each) => each.name === name);
    const resets = window?.resets_at ? `, resets ${localTime(window.resets_at)}` : '';
    const state = window ? `${Math.round(window.used_percent)}% used${resets}` : 'reset since';
    return `${NAMES[name].padEnd(18)}${state}`;
  });
  return [...rows, `${'As of:'.padEnd(18)}${localTime(limits.seen_at)}`];
}
