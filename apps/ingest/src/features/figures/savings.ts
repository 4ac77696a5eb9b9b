import { UNDATED, type Usage } from '../../event-log/carried-state.ts';
import type { Savings } from './figures.schemas.ts';

type Counts = Omit<Usage, 'interceptions'>;
export type DailyUsage = Counts & { day: string };

/** Undated usage counts toward the totals, but is not listed as a day. */
export function savingsOf(usage: readonly DailyUsage[], clients: number): Savings {
  const sum = (name: keyof Counts) => usage.reduce((total, row) => total + row[name], 0);
  return {
    clients,
    ...withNet(sum('tokens_saved'), sum('tokens_returned')),
    invocations: sum('invocations'),
    days: usage
      .filter((row) => row.day !== UNDATED)
      .map((row) => ({ date: row.day, ...withNet(row.tokens_saved, row.tokens_returned) })),
  };
}

function withNet(tokens_saved: number, tokens_returned: number) {
  return { tokens_saved, tokens_returned, net_tokens_saved: tokens_saved - tokens_returned };
}
