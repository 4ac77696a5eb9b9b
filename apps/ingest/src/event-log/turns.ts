import { ConflictException } from '@nestjs/common';
import type { Transaction } from '../database/database.ts';
import { LOCK } from '../database/locks.ts';

/**
 * The second keys of the locks by which long jobs take turns without holding up reports. They are
 * always taken in this order, and before the log's own lock, whose second key is 0.
 */
const TURN = { rebuild: 1, deletion: 2, decision: 3 };

/** Holds off every other round and admin action until the transaction ends. */
export async function lockDecisions(tx: Transaction): Promise<void> {
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(${LOCK.log}::int, ${TURN.decision}::int)`;
}

/** Waits for erasure and retention, and holds them off: a replay must see each event exactly once. */
export async function holdOffDeletions(tx: Transaction): Promise<void> {
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(${LOCK.log}::int, ${TURN.deletion}::int)`;
}

export async function claimDeletion(tx: Transaction): Promise<void> {
  const [lock] = await tx.$queryRaw<{ held: boolean }[]>`
    SELECT pg_try_advisory_xact_lock_shared(${LOCK.log}::int, ${TURN.deletion}::int) AS held`;
  if (!lock?.held) throw rebuildIsRunning();
}

export async function claimRebuild(tx: Transaction): Promise<void> {
  const [lock] = await tx.$queryRaw<{ held: boolean }[]>`
    SELECT pg_try_advisory_xact_lock(${LOCK.log}::int, ${TURN.rebuild}::int) AS held`;
  if (!lock?.held) throw rebuildIsRunning();
}

function rebuildIsRunning() {
  return new ConflictException('A rebuild is running. Try again when it has finished.');
}
