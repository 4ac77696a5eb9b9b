import { Prisma } from '../../generated/client.ts';
import type { Transaction } from './transactions.ts';

export interface JsonRows {
  json: string | null;
}

/** Makes a query return its rows as one JSON text, which the driver and Prisma both leave as it is. */
export function asJsonRows(query: Prisma.Sql): Prisma.Sql {
  return Prisma.sql`SELECT json_agg(found)::text AS json FROM (${query}) found`;
}

export function parseJsonRows<Row>([result]: JsonRows[]): Row[] {
  return JSON.parse(result?.json ?? '[]') as Row[];
}

export async function selectRows<Row>(tx: Transaction, query: Prisma.Sql): Promise<Row[]> {
  return parseJsonRows(await tx.$queryRaw<JsonRows[]>(asJsonRows(query)));
}

/** Turns objects into rows of a table's shape, to select from. They are sent as one parameter. */
export function rowsOf(table: string, rows: readonly object[]): Prisma.Sql {
  return Prisma.sql`json_populate_recordset(NULL::${Prisma.raw(table)}, ${JSON.stringify(rows)}::text::json)`;
}
