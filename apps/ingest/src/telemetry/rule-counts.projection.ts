import type { Tally } from '@claude-turbo/model-params';
import type { Transaction } from '../database/database.ts';
import { isRulesCounted, type LogEvent } from '../event-log/events.ts';
import { tallyBy } from '../event-log/tally-by.ts';

export async function readRuleTotals(tx: Transaction): Promise<Map<string, Tally>> {
  const rows = await tx.ruleCount.groupBy({ by: ['rule'], _sum: { fires: true, overrides: true } });
  return new Map(
    rows.map(({ rule, _sum }) => [
      rule,
      { fires: Number(_sum.fires), overrides: Number(_sum.overrides) },
    ]),
  );
}

export async function projectRuleCounts(
  tx: Transaction,
  events: readonly LogEvent[],
): Promise<void> {
  const rows = tallyBy(events.filter(isRulesCounted), ({ at, data }, { rule, threshold }) => ({
    day: at.toISOString().slice(0, 10),
    rule,
    threshold,
    platform: data.platform,
    client_version: data.client_version,
  }));
  if (rows.length === 0) return;

  // All clients share these rows. Taking them in one order keeps writers from deadlocking.
  await tx.$executeRaw`
    INSERT INTO rule_counts
    SELECT * FROM jsonb_populate_recordset(NULL::rule_counts, ${JSON.stringify(rows)}::jsonb)
    ORDER BY day, rule, threshold, platform, client_version
    ON CONFLICT (day, rule, threshold, platform, client_version) DO UPDATE
    SET fires = rule_counts.fires + excluded.fires,
        overrides = rule_counts.overrides + excluded.overrides`;
}
