import type { RetuneInput, RuleChange } from '@claude-turbo/model-params';
import type { Transaction } from '../database/database.ts';
import type { LogEvent, RoundResult } from '../event-log/events.ts';

export async function readNextRound(
  tx: Transaction,
): Promise<Pick<RetuneInput, 'round' | 'movedInRound'>> {
  const rounds = await tx.retuneRound.aggregate({ _max: { round: true } });
  const moves = await tx.ruleMove.groupBy({ by: ['rule'], _max: { round: true } });
  return {
    round: (rounds._max.round ?? 0) + 1,
    movedInRound: Object.fromEntries(moves.map((move) => [move.rule, move._max.round])),
  };
}

export async function readRoundOfJob(
  tx: Transaction,
  jobId: string,
): Promise<RoundResult | undefined> {
  const found = await tx.retuneRound.findUnique({ where: { jobId } });
  if (!found) return undefined;
  const { round, version } = found;
  const moves = await tx.$queryRaw<{ change: RuleChange }[]>`
    SELECT change FROM rule_moves WHERE round = ${round} ORDER BY rule`;
  return { round, version, changes: moves.map((move) => move.change) };
}

export async function projectRounds(tx: Transaction, events: readonly LogEvent[]): Promise<void> {
  const rounds = events.filter((event) => event.type === 'round_completed').map(({ data }) => data);
  if (rounds.length === 0) return;
  await tx.retuneRound.createMany({
    data: rounds.map(({ round, version, job_id }) => ({ round, version, jobId: job_id })),
  });
  const moves = rounds.flatMap(({ round, changes }) =>
    changes.map((change) => ({ round, rule: change.id, change })),
  );
  await tx.$executeRaw`
    INSERT INTO rule_moves
    SELECT * FROM jsonb_populate_recordset(NULL::rule_moves, ${JSON.stringify(moves)}::jsonb)`;
}
