import type pg from 'pg';
import { Prisma } from '../generated/client.ts';

/** The part of a transaction that takes plain SQL. Prisma's transactions have it too. */
export interface Statements {
  $queryRaw<Rows>(text: TemplateStringsArray, ...values: unknown[]): Promise<Rows>;
  $executeRaw(text: TemplateStringsArray, ...values: unknown[]): Promise<unknown>;
}

/**
 * A transaction straight on the driver, for the path that every report takes. Prisma would encode
 * and decode each parameter once more, and ours are whole batches as JSON.
 *
 * A statement that gives no rows is held back, and is sent along with the next query or the commit,
 * which then fails in its place. Postgres still runs them in order, and no row stays locked while
 * this process gets round to sending the next.
 */
export async function inPlainTransaction(
  pool: pg.Pool,
  work: (tx: Statements) => Promise<void>,
): Promise<void> {
  const client = await pool.connect();
  const { stream } = client.connection;
  const held = [Prisma.sql`BEGIN ISOLATION LEVEL READ COMMITTED`];
  const send = async (last: Prisma.Sql) => {
    // In one write, and so with one wake-up of Postgres.
    stream.cork();
    process.nextTick(() => stream.uncork());
    const sent = [...held.splice(0), last].map(({ text, values }) => client.query(text, values));
    return (await Promise.all(sent)).at(-1)?.rows;
  };

  try {
    await work({
      $queryRaw: async <Rows>(text: TemplateStringsArray, ...values: unknown[]) =>
        (await send(Prisma.sql(text, ...values))) as Rows,
      $executeRaw: async (text, ...values) => held.push(Prisma.sql(text, ...values)),
    });
    // After a failed statement, Postgres takes this for a rollback.
    await send(Prisma.sql`COMMIT`);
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
