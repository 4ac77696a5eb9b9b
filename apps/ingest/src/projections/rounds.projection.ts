import type { Transaction } from '../database/database.ts';
import type { RoundResult, ServerEvent } from '../event-log/events.ts';
import { rowsOf } from '../event-log/json-rows.ts';

export async function readRoundOfJob(
  tx: Transaction,
  jobId: string,
): Promise<RoundResult | undefined> {
  const [row] = await tx.$queryRaw<{ result: RoundResult }[]>`
    SELECT result FROM retune_rounds WHERE job_id = ${jobId}`;
  return row?.result;
}

/** The keys refuse a round, or a job, that has run before. */
export async function projectRounds(tx: Transaction, events: ServerEvent[]): Promise<void> {
  const rows = events
    .filter((event) => event.type === 'round_completed')
    .map(({ data: { round, version, changes, frozen, job_id } }) => {
      return { round, job_id, result: { round, version, changes, frozen } };
    });
  if (rows.length === 0) return;
  await tx.$executeRaw`INSERT INTO retune_rounds SELECT * FROM ${rowsOf('retune_rounds', rows)}`;
}
