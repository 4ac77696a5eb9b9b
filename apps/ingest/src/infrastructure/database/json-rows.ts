import { Prisma } from '../../generated/client.ts';
import type { Transaction } from './transactions.ts';

/** The rows come as one JSON text, which the driver and Prisma both leave as it is. */
export async function selectRows<Row>(tx: Transaction, query: Prisma.Sql): Promise<Row[]> {
  const [result] = await tx.$queryRaw<{ json: string | null }[]>`
    SELECT json_agg(found)::text AS json FROM (${query}) found`;
  return JSON.parse(result?.json ?? '[]') as Row[];
}

/** Turns objects into rows of a table's shape, to select from. They are sent as one parameter. */
export function rowsOf(table: string, rows: readonly object[]): Prisma.Sql {
  return Prisma.sql`json_populate_recordset(NULL::${Prisma.raw(table)}, ${JSON.stringify(rows)}::text::json)`;
}
