import { MICROS_PER_USD, type Tally } from '@claude-turbo/model-params';
import { Injectable } from '@nestjs/common';
import { Database } from '../../infrastructure/database/database.ts';
import type { Transaction } from '../../infrastructure/database/transactions.ts';
import type { ClientGroup } from './clients.ts';
import type { Clients, FpRatesQuery } from './figures.schemas.ts';
import type { DailyUsage } from './savings.ts';

const GROUPINGS = {
  day: { column: 'day', order: { day: 'asc' } },
  level: { column: 'threshold', order: { threshold: 'asc' } },
  platform: { column: 'platform', order: { platform: 'asc' } },
  version: { column: 'clientVersion', order: { clientVersion: 'asc' } },
} as const;

const MAX_SHARED_IDS = 100;
const TALLY = { fires: true, overrides: true } as const;

function toTally(sums: Record<keyof typeof TALLY, bigint | null>): Tally {
  return { fires: Number(sums.fires), overrides: Number(sums.overrides) };
}

@Injectable()
export class FiguresStore {
  constructor(private readonly database: Database) {}

  async talliesByRule(tx: Transaction): Promise<Map<string, Tally>> {
    const rows = await tx.ruleCount.groupBy({
      by: ['rule'],
      _sum: { ...TALLY, savedMicros: true },
    });
    return new Map(
      rows.map(({ rule, _sum }) => [
        rule,
        { ...toTally(_sum), usd: Number(_sum.savedMicros) / MICROS_PER_USD },
      ]),
    );
  }

  async groupedTallies({ by, rule, since }: FpRatesQuery) {
    const { column, order } = GROUPINGS[by];
    const rows = await this.database.ruleCount.groupBy({
      by: ['rule', column],
      // A saving goes on after its fire, so a row may hold nothing but money.
      where: { rule, day: { gte: since }, NOT: { fires: 0, overrides: 0 } },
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
      bill_micros: Number(row.billMicros),
      saved_micros: Number(row.savedMicros),
      uncounted_micros: Number(row.uncountedMicros),
    }));
  }

  async countClientsSince(tx: Transaction, day: string): Promise<number> {
    // Raw SQL, because Prisma's client cannot count distinct values.
    const [row] = await tx.$queryRaw<{ clients: number }[]>`
      SELECT count(DISTINCT client_id)::int AS clients FROM client_streams WHERE last_day >= ${day}`;
    return row?.clients ?? 0;
  }

  clientGroupsSince(tx: Transaction, day: string): Promise<ClientGroup[]> {
    // Raw SQL, because Prisma's client cannot pick the latest stream of each client.
    return tx.$queryRaw`
      SELECT runs_params, client_version, count(*)::int AS clients, count(shared_on)::int AS shared
      FROM (
        SELECT DISTINCT ON (client_id) runs_params, client_version,
               max(shared_on) OVER (PARTITION BY client_id) AS shared_on
        FROM client_streams WHERE last_day >= ${day} ORDER BY client_id, seen_at DESC NULLS LAST
      ) latest GROUP BY runs_params, client_version ORDER BY client_version`;
  }

  async sharedIdsSince(tx: Transaction, day: string): Promise<Clients['shared']> {
    const rows = await tx.clientStream.groupBy({
      by: ['clientId'],
      where: { lastDay: { gte: day }, sharedOn: { not: null } },
      _max: { lastDay: true },
      orderBy: [{ _max: { lastDay: 'desc' } }, { clientId: 'asc' }],
      take: MAX_SHARED_IDS,
    });
    return rows.map((row) => ({ client_id: row.clientId, last_seen: row._max.lastDay ?? day }));
  }
}
