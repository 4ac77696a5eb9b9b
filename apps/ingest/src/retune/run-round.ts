import { completeHeuristics, retune } from '@claude-turbo/model-params';
import type { Database } from '../database/database.ts';
import { lockWholeLog } from '../database/locks.ts';
import { append } from '../event-log/event-log.ts';
import type { RoundResult } from '../event-log/events.ts';
import { readParams } from '../params/params.projection.ts';
import { decidePublication } from '../params/publication.ts';
import { readEvidence } from './evidence.projection.ts';
import { readNextRound, readRoundOfJob } from './rounds.projection.ts';

export function runRound(database: Database, jobId: string): Promise<RoundResult> {
  return database.$transaction(async (tx) => {
    await lockWholeLog(tx);
    // A queue hands a job out again when its worker died between the commit and the reply.
    const done = await readRoundOfJob(tx, jobId);
    if (done) return done;

    const current = await readParams(tx);
    const heuristics = completeHeuristics(current.heuristics);
    const { round, movedInRound } = await readNextRound(tx);
    const evidence = await readEvidence(tx, heuristics);
    const tuned = retune({ heuristics, round, movedInRound, evidence });

    const at = new Date();
    const published = decidePublication(current, tuned.heuristics, 'retune', at);
    const version = published[0]?.data.version ?? current.version;
    const result = { round, version, changes: tuned.changes };
    await append(tx, [
      ...published,
      { type: 'round_completed', at, data: { ...result, job_id: jobId } },
    ]);
    return result;
  });
}
