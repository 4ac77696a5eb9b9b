// Raw SQL, because Prisma has no advisory locks.
import { ConflictException, Injectable } from '@nestjs/common';
import { Prisma } from '../generated/client.ts';
import { LOCK } from '../infrastructure/database/lock-keys.ts';
import type { Transaction } from '../infrastructure/database/transactions.ts';

/**
 * The second keys under `LOCK.log`. Locks are always taken in the order in which they are listed.
 * Reports take only the last, so a long job can hold the others without blocking them.
 */
const KEY = { rebuild: 1, deletion: 2, decision: 3, wholeLog: 0 };

const keys = (name: keyof typeof KEY) => Prisma.sql`${LOCK.log}::int, ${KEY[name]}::int`;

/** Blocks `lockWholeLog` and other writers for these clients. The fixed order avoids deadlock. */
export function clientLocks(clientIds: string[]): Prisma.Sql[] {
  return [
    Prisma.sql`SELECT pg_advisory_xact_lock_shared(${keys('wholeLog')})`,
    Prisma.sql`
      SELECT pg_advisory_xact_lock(${LOCK.client}::int, key)
      FROM (SELECT DISTINCT hashtext(id) AS key FROM unnest(${clientIds}::text[]) id ORDER BY 1) keys`,
  ];
}

/** Every lock is held until its transaction ends. */
@Injectable()
export class LocksStore {
  /** Fails with a 409 if another rebuild is running. */
  tryLockRebuild(tx: Transaction): Promise<void> {
    return tryLock(tx, Prisma.sql`pg_try_advisory_xact_lock(${keys('rebuild')})`);
  }

  /** Waits for erasure and retention, and blocks them: a replay must see each event exactly once. */
  blockDeletions(tx: Transaction): Promise<void> {
    return lock(tx, 'deletion');
  }

  /** Fails with a 409 if a rebuild has blocked deletions. */
  tryLockDeletion(tx: Transaction): Promise<void> {
    return tryLock(tx, Prisma.sql`pg_try_advisory_xact_lock_shared(${keys('deletion')})`);
  }

  /** Blocks every other round and admin action. */
  lockDecisions(tx: Transaction): Promise<void> {
    return lock(tx, 'decision');
  }

  /**
   * Waits for every other writer, and blocks them. An event appended under this lock has the same
   * position in id order as in commit order, so a replay puts every report on the same side of a
   * publication as it was live.
   */
  lockWholeLog(tx: Transaction): Promise<void> {
    return lock(tx, 'wholeLog');
  }

  async lockClients(tx: Transaction, clientIds: string[]): Promise<void> {
    for (const statement of clientLocks(clientIds)) await tx.$executeRaw(statement);
  }

  /** Holds the whole log's lock during `read` only. Rolling back to a savepoint releases it. */
  async withWritersPaused<Result>(tx: Transaction, read: () => Promise<Result>): Promise<Result> {
    await tx.$executeRaw`SAVEPOINT before_lock`;
    await this.lockWholeLog(tx);
    const result = await read();
    await tx.$executeRaw`ROLLBACK TO SAVEPOINT before_lock`;
    return result;
  }
}

async function lock(tx: Transaction, name: keyof typeof KEY): Promise<void> {
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(${keys(name)})`;
}

async function tryLock(tx: Transaction, attempt: Prisma.Sql): Promise<void> {
  const [result] = await tx.$queryRaw<{ held: boolean }[]>`SELECT ${attempt} AS held`;
  if (result?.held) return;
  throw new ConflictException('A rebuild is running. Try again when it has finished.');
}
