import { wilsonBounds, type Tally } from '@claude-turbo/model-params';
import type { Transaction } from '../database/database.ts';
import { selectRows } from '../event-log/json-rows.ts';
import { Prisma } from '../generated/client.ts';
import type { FpRates, Rate } from './answers.ts';
import type { FpRatesQuery } from './requests.ts';

const Z_TWO_SIDED_95 = 1.96;
const COLUMNS = {
  day: Prisma.sql`day`,
  level: Prisma.sql`threshold`,
  platform: Prisma.sql`platform`,
  version: Prisma.sql`client_version`,
};

/** An override can fall on a later day than its fire, so a slice may hold more of them than fires. */
export function rateOf({ fires, overrides }: Tally): Rate {
  const fp_rate = fires === 0 ? 0 : Math.min(1, overrides / fires);
  return { fires, overrides, fp_rate, interval: wilsonBounds(overrides, fires, Z_TWO_SIDED_95) };
}

export async function readFpRates(tx: Transaction, query: FpRatesQuery): Promise<FpRates> {
  const { by, rule, since = '' } = query;
  const ofRule = rule === undefined ? Prisma.empty : Prisma.sql`AND rule = ${rule}`;
  const rows = await selectRows<Tally & { rule: string; key: string | number }>(
    tx,
    Prisma.sql`
      SELECT rule, ${COLUMNS[by]} AS key, sum(fires) AS fires, sum(overrides) AS overrides
      FROM rule_counts WHERE day >= ${since} ${ofRule} GROUP BY 1, 2 ORDER BY 1, 2`,
  );
  return { by, rows: rows.map((row) => ({ ...row, ...rateOf(row) })) };
}
