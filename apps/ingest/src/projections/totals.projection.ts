import type { Statements } from '../database/plain-transaction.ts';
import { rowsOf } from '../event-log/json-rows.ts';
import type { Totals } from './totals.ts';

/** All clients share these rows. Taking them in one order keeps writers from deadlocking. */
export async function addTotals(tx: Statements, totals: Totals): Promise<void> {
  const { rule_counts, usage_counts } = totals.rows();
  await tx.$executeRaw`
    INSERT INTO rule_counts AS known SELECT * FROM ${rowsOf('rule_counts', rule_counts)}
    ORDER BY day, rule, threshold, platform, client_version
    ON CONFLICT (day, rule, threshold, platform, client_version) DO UPDATE
    SET fires = known.fires + excluded.fires, overrides = known.overrides + excluded.overrides`;
  await tx.$executeRaw`
    INSERT INTO usage_counts AS known SELECT * FROM ${rowsOf('usage_counts', usage_counts)}
    ORDER BY day
    ON CONFLICT (day) DO UPDATE
    SET tokens_saved = known.tokens_saved + excluded.tokens_saved,
        tokens_returned = known.tokens_returned + excluded.tokens_returned,
        interceptions = known.interceptions + excluded.interceptions,
        invocations = known.invocations + excluded.invocations`;
}
