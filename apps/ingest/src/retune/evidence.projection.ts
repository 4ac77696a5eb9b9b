import type { Heuristics, RetuneInput, RuleId } from '@claude-turbo/model-params';
import type { Transaction } from '../database/database.ts';
import { isRulesCounted, type LogEvent } from '../event-log/events.ts';
import { tallyBy } from '../event-log/tally-by.ts';

/** Each client's tally at each rule's current threshold, since that rule last moved. */
export async function readEvidence(
  tx: Transaction,
  heuristics: Heuristics,
): Promise<RetuneInput['evidence']> {
  // One row for each rule: the driver decodes a long JSON value far faster than many short rows.
  const rows = await tx.$queryRaw<{ rule: RuleId; tallies: [number, number][] }[]>`
    SELECT rule, json_agg(ARRAY[fires, overrides]) AS tallies
    FROM evidence
    JOIN jsonb_each(${JSON.stringify(heuristics)}::jsonb) AS params
      ON rule = params.key AND threshold = (params.value->>'threshold')::int
    GROUP BY rule`;
  return Object.fromEntries(
    rows.map((row) => [row.rule, row.tallies.map(([fires, overrides]) => ({ fires, overrides }))]),
  );
}

export async function projectEvidence(tx: Transaction, events: readonly LogEvent[]): Promise<void> {
  let start = 0;
  for (const [index, event] of events.entries()) {
    if (event.type !== 'round_completed' || event.data.changes.length === 0) continue;
    await addEvidence(tx, events.slice(start, index));
    const moved = event.data.changes.map((change) => change.id);
    await tx.evidence.deleteMany({ where: { rule: { in: moved } } });
    start = index;
  }
  await addEvidence(tx, events.slice(start));
}

async function addEvidence(tx: Transaction, events: readonly LogEvent[]): Promise<void> {
  const rows = tallyBy(events.filter(isRulesCounted), (event, { rule, threshold }) => ({
    client_id: event.clientId,
    rule,
    threshold,
  }));
  if (rows.length === 0) return;
  await tx.$executeRaw`
    INSERT INTO evidence
    SELECT * FROM jsonb_populate_recordset(NULL::evidence, ${JSON.stringify(rows)}::jsonb)
    ON CONFLICT (client_id, rule, threshold) DO UPDATE
    SET fires = evidence.fires + excluded.fires, overrides = evidence.overrides + excluded.overrides`;
}
