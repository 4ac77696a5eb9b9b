import type { Transaction } from './database.ts';
import type { Statements } from './plain-transaction.ts';

/** The first key of each advisory lock. Releases that share a database must agree on these. */
export const LOCK = { migrations: 984_801, log: 984_802, client: 984_803 } as const;

/**
 * Waits for every other writer, and holds them off until the transaction ends. An event appended
 * under this lock has the same place in id order as in commit order, so a replay puts every report
 * on the same side of a publication as it was live.
 */
export async function lockWholeLog(tx: Transaction): Promise<void> {
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(${LOCK.log}::int, 0)`;
}

/** Holds off `lockWholeLog` and other writers for these clients. The fixed order avoids deadlock. */
export async function lockClients(tx: Statements, clientIds: string[]): Promise<void> {
  await tx.$executeRaw`SELECT pg_advisory_xact_lock_shared(${LOCK.log}::int, 0)`;
  await tx.$executeRaw`
    SELECT pg_advisory_xact_lock(${LOCK.client}::int, key)
    FROM (SELECT DISTINCT hashtext(id) AS key FROM unnest(${clientIds}::text[]) id ORDER BY 1) keys`;
}
