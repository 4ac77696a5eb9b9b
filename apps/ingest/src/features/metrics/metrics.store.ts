import { Injectable } from '@nestjs/common';
import { Database } from '../../infrastructure/database/database.ts';

export type FleetGauges = Record<'params_version' | 'retune_round' | 'database_bytes', number>;

@Injectable()
export class MetricsStore {
  constructor(private readonly database: Database) {}

  /** Every process reports the same values. None of them takes longer to read as the log grows. */
  async readFleetGauges(): Promise<FleetGauges> {
    const versions = await this.database.paramsVersion.aggregate({ _max: { version: true } });
    const rounds = await this.database.retuneRound.aggregate({ _max: { round: true } });
    // Raw SQL, because Prisma's client cannot call a Postgres function.
    const [{ bytes }] = await this.database.$queryRaw<[{ bytes: number }]>`
      SELECT pg_database_size(current_database())::float8 AS bytes`;
    return {
      params_version: versions._max.version ?? 0,
      retune_round: rounds._max.round ?? 0,
      database_bytes: bytes,
    };
  }
}
