import type { Tally } from '@claude-turbo/model-params';
import { Injectable } from '@nestjs/common';
import { Database } from '../../infrastructure/database/database.ts';
import type { Transaction } from '../../infrastructure/database/transactions.ts';
import type { FpRatesQuery } from './figures.schemas.ts';
import type { DailyUsage } from './savings.ts';

const GROUPINGS = {
  day: { column: 'day', order: { day: 'asc' } },
  level: { column: 'threshold', order: { threshold: 'asc' } },
  platform: { column: 'platform', order: { platform: 'asc' } },
  version: { column: 'clientVersion', order: { clientVersion: 'asc' } },
} as const;

const TALLY = { fires: true, overrides: true } as const;

function toTally(sums: Record<keyof Tally, bigint | null>): Tally {
  return { fires: Number(sums.fires), overrides: Number(sums.overrides) };
}

@Injectable()
export class FiguresStore {
  constructor(private readonly database: Database) {}

  async talliesByRule(tx: Transaction): Promise<Map<string, Tally>> {
    const rows = await tx.ruleCount.groupBy({ by: ['rule'], _sum: TALLY });
    return new Map(rows.map((row) => [row.rule, toTally(row._sum)]));
  }

  async groupedTallies({ by, rule, since }: FpRatesQuery) {
    const { column, order } = GROUPINGS[by];
    const rows = await this.database.ruleCount.groupBy({
      by: ['rule', column],
      where: { rule, day: { gte: since } },
      orderBy: [{ rule: 'asc' }, order],
      _sum: TALLY,
    });
    return rows.map((row) => ({ rule: row.rule, key: row[column], ...toTally(row._sum) }));
  }

  async usageSince(tx: Transaction, day: string): Promise<DailyUsage[]> {
    const rows = await tx.usageCount.findMany({
      where: { day: { gte: day } },
      orderBy: { day: 'asc' },
    });
    return rows.map((row) => ({
      day: row.day,
      tokens_saved: row.tokensSaved.toNumber(),
      tokens_returned: row.tokensReturned.toNumber(),
      invocations: Number(row.invocations),
    }));
  }

  async countClientsSince(tx: Transaction, day: string): Promise<number> {
    // Raw SQL, because Prisma's client cannot count distinct values.
    const [row] = await tx.$queryRaw<{ clients: number }[]>`
      SELECT count(DISTINCT client_id)::int AS clients FROM client_streams WHERE last_day >= ${day}`;
    return row?.clients ?? 0;
  }
}
