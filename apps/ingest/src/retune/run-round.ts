import { randomInt } from 'node:crypto';
import { completeHeuristics, isRuleId, retune, type Fleet } from '@claude-turbo/model-params';
import type { Database, Transaction } from '../database/database.ts';
import { recordDecision } from '../projections/decisions.ts';
import { serverEvent, type RoundResult } from '../event-log/events.ts';
import { lockDecisions } from '../event-log/turns.ts';
import { readFleetState } from '../projections/fleet-state.projection.ts';
import type { FleetState } from '../projections/fleet-state.ts';
import { decidePublication } from '../params/publication.ts';
import { readEvidence } from './evidence.ts';
import { readRoundOfJob } from '../projections/rounds.projection.ts';

const SALTS = 2 ** 48 - 1;
const ROUND_LIMIT = { timeout: 600_000 };

/** What the next round would do. Reports go on while it reads, and nothing is written. */
export async function planRound(tx: Transaction, state: FleetState, fleet: Fleet) {
  const { params, frozen, pinned, movedInRound } = state;
  const round = state.round + 1;
  const tuned = retune({
    heuristics: completeHeuristics(params.heuristics),
    probes: params.probes,
    memory: state.memory,
    salt: randomInt(SALTS),
    fleet,
    round,
    pinned,
    movedInRound,
    ...(await readEvidence(tx, state)),
  });
  if (frozen) {
    const result: RoundResult = { round, version: params.version, changes: [], frozen };
    return { result, published: [], memory: state.memory, withheld: tuned.changes };
  }

  const { heuristics, changes } = tuned;
  const ofNewerRules = Object.entries(params.probes).filter(([rule]) => !isRuleId(rule));
  const probes = { ...Object.fromEntries(ofNewerRules), ...tuned.probes };
  const findings = changes.map((change) => `${change.id}: ${change.reason}`);
  const reason = [`Round ${round}.`, ...findings].join(' ');
  const wanted = { heuristics, probes, changes, reason, cause: 'retune' } as const;
  const published = decidePublication(state, wanted);
  const result: RoundResult = {
    round,
    version: params.version + published.length,
    changes,
    frozen,
  };
  return { result, published, memory: { ...state.memory, ...tuned.memory }, withheld: [] };
}

export function runRound(database: Database, fleet: Fleet, jobId: string): Promise<RoundResult> {
  return database.$transaction(async (tx) => {
    await lockDecisions(tx);
    // A queue hands a job out again when its worker died between the commit and the reply.
    const done = await readRoundOfJob(tx, jobId);
    if (done) return done;

    const { result, published, memory } = await planRound(tx, await readFleetState(tx), fleet);
    const completed = serverEvent('round_completed', { ...result, job_id: jobId, fleet, memory });
    await recordDecision(tx, [...published, completed]);
    return result;
  }, ROUND_LIMIT);
}
