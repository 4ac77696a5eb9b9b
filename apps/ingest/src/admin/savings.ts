import type { Transaction } from '../database/database.ts';
import { UNDATED, type TotalRows, type Usage } from '../event-log/carried-state.ts';
import { selectRows } from '../event-log/json-rows.ts';
import { Prisma } from '../generated/client.ts';
import type { Savings } from './answers.ts';

export async function readSavings(tx: Transaction, since = UNDATED): Promise<Savings> {
  const rows = await selectRows<TotalRows['usage_counts'][number]>(
    tx,
    Prisma.sql`SELECT * FROM usage_counts WHERE day >= ${since} ORDER BY day`,
  );
  const [seen] = await tx.$queryRaw<{ clients: number }[]>`
    SELECT count(DISTINCT client_id)::int AS clients FROM client_streams WHERE last_day >= ${since}`;
  const sum = (name: keyof Usage) => rows.reduce((total, row) => total + row[name], 0);
  return {
    clients: seen?.clients ?? 0,
    ...net(sum('tokens_saved'), sum('tokens_returned')),
    invocations: sum('invocations'),
    days: rows
      .filter((row) => row.day !== UNDATED)
      .map((row) => ({ date: row.day, ...net(row.tokens_saved, row.tokens_returned) })),
  };
}

function net(tokens_saved: number, tokens_returned: number) {
  return { tokens_saved, tokens_returned, net_tokens_saved: tokens_saved - tokens_returned };
}
