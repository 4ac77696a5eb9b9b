import type pg from 'pg';
import { Prisma } from '../generated/client.ts';

/** The part of a transaction that takes plain SQL. Prisma's transactions have it too. */
export interface Statements {
  $queryRaw<Rows>(text: TemplateStringsArray, ...values: unknown[]): Promise<Rows>;
  $executeRaw(text: TemplateStringsArray, ...values: unknown[]): Promise<number>;
}

/**
 * A transaction straight on the driver, for the path that every report takes. Prisma would encode
 * and decode each parameter once more, and ours are whole batches as JSON.
 */
export async function inPlainTransaction(
  pool: pg.Pool,
  work: (tx: Statements) => Promise<void>,
): Promise<void> {
  const client = await pool.connect();
  const run = (parts: TemplateStringsArray, parameters: unknown[]) => {
    const { text, values } = Prisma.sql(parts, ...parameters);
    return client.query(text, values);
  };
  try {
    await client.query('BEGIN ISOLATION LEVEL READ COMMITTED');
    await work({
      $queryRaw: async <Rows>(text: TemplateStringsArray, ...values: unknown[]) =>
        (await run(text, values)).rows as Rows,
      $executeRaw: async (text, ...values) => (await run(text, values)).rowCount ?? 0,
    });
    await client.query('COMMIT');
    client.release();
  } catch (error) {
    // A connection that cannot roll back is closed, which has the same effect.
    await client.query('ROLLBACK').then(
      () => client.release(),
      () => client.release(true),
    );
    throw error;
  }
}
