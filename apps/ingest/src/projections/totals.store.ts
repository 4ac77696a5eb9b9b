// Raw SQL, because Prisma's client can neither upsert many rows nor reach a temporary table.
import { Injectable } from '@nestjs/common';
import { MONEY } from '../event-log/carried-state.ts';
import { Prisma } from '../generated/client.ts';
import { rowsOf } from '../infrastructure/database/json-rows.ts';
import type { Transaction } from '../infrastructure/database/transactions.ts';
import type { Totals } from './totals.ts';

/** A column of money is null where none was reported, and in a row that 0.1.0 wrote. */
const addMoney = (column: string) =>
  Prisma.raw(
    `${column} = coalesce(known.${column} + excluded.${column}, known.${column}, excluded.${column})`,
  );

/** All clients share these rows. Locking them in one order keeps writers from deadlocking. */
export function upsertTotals(totals: Totals): Prisma.Sql[] {
  const { rule_counts, usage_counts } = totals.rows();
  return [
    Prisma.sql`
      INSERT INTO rule_counts AS known SELECT * FROM ${rowsOf('rule_counts', rule_counts)}
      ORDER BY day, rule, threshold, platform, client_version
      ON CONFLICT (day, rule, threshold, platform, client_version) DO UPDATE
      SET fires = known.fires + excluded.fires, overrides = known.overrides + excluded.overrides,
          ${addMoney('saved_micros')}`,
    Prisma.sql`
      INSERT INTO usage_counts AS known SELECT * FROM ${rowsOf('usage_counts', usage_counts)}
      ORDER BY day
      ON CONFLICT (day) DO UPDATE
      SET tokens_saved = known.tokens_saved + excluded.tokens_saved,
          tokens_returned = known.tokens_returned + excluded.tokens_returned,
          interceptions = known.interceptions + excluded.interceptions,
          invocations = known.invocations + excluded.invocations,
          ${Prisma.join(MONEY.map(addMoney))}`,
  ];
}

@Injectable()
export class TotalsStore {
  async add(tx: Transaction, totals: Totals): Promise<void> {
    for (const statement of upsertTotals(totals)) await tx.$executeRaw(statement);
  }
}
