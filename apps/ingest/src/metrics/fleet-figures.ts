import type { Database } from '../database/database.ts';

export const FLEET_FIGURES = {
  params_version: 'The newest published version of the params.',
  retune_round: 'The number of the last retune round.',
  database_bytes: 'The size of the database on disk.',
};

export type FleetFigures = Record<keyof typeof FLEET_FIGURES, number>;

/** The same from every process. None of them costs more as the log grows. */
export async function readFleetFigures(database: Database): Promise<FleetFigures> {
  const [figures] = await database.$queryRaw<[FleetFigures]>`
    SELECT (SELECT coalesce(max(version), 0) FROM params_versions) AS params_version,
           (SELECT coalesce(max(round), 0) FROM retune_rounds) AS retune_round,
           pg_database_size(current_database())::float8 AS database_bytes`;
  return figures;
}
