import type { Statements } from '../database/plain-transaction.ts';
import { Prisma } from '../generated/client.ts';

/** The rows of a query, as one JSON text: the driver decodes that far faster than many rows. */
export async function selectRows<Row>(tx: Statements, query: Prisma.Sql): Promise<Row[]> {
  const [result] = await tx.$queryRaw<{ rows: string | null }[]>`
    SELECT json_agg(found)::text AS rows FROM (${query}) found`;
  return JSON.parse(result?.rows ?? '[]') as Row[];
}

/** Rows in the shape of one of our tables, to select from. They travel as a single parameter. */
export function rowsOf(table: string, rows: readonly object[]): Prisma.Sql {
  return Prisma.sql`json_populate_recordset(NULL::${Prisma.raw(table)}, ${JSON.stringify(rows)}::text::json)`;
}
