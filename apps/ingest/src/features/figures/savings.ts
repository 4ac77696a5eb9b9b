import { MICROS_PER_USD } from '@claude-turbo/model-params';
import { UNDATED, type Usage } from '../../event-log/carried-state.ts';
import type { Savings } from './figures.schemas.ts';

type Counts = Omit<Required<Usage>, 'interceptions'>;
export type DailyUsage = Counts & { day: string };

/** Undated usage counts toward the totals, but is not listed as a day. */
export function savingsOf(usage: readonly DailyUsage[], clients: number): Savings {
  const sum = (name: keyof Counts) => usage.reduce((total, row) => total + row[name], 0);
  return {
    clients,
    ...withNet(sum('tokens_saved'), sum('tokens_returned')),
    ...inDollars(sum('saved_micros'), sum('bill_micros')),
    uncounted_usd: sum('uncounted_micros') / MICROS_PER_USD,
    invocations: sum('invocations'),
    days: usage
      .filter((row) => row.day !== UNDATED)
      .map((row) => ({
        date: row.day,
        ...withNet(row.tokens_saved, row.tokens_returned),
        ...inDollars(row.saved_micros, row.bill_micros),
      })),
  };
}

function withNet(tokens_saved: number, tokens_returned: number) {
  return { tokens_saved, tokens_returned, net_tokens_saved: tokens_saved - tokens_returned };
}

function inDollars(saved: number, bill: number) {
  return {
    saved_usd: saved / MICROS_PER_USD,
    cost_usd: bill / MICROS_PER_USD,
    saved_share: bill > 0 && bill + saved > 0 ? saved / (bill + saved) : null,
  };
}
