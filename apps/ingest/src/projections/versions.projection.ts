import type { Transaction } from '../database/database.ts';
import type { Publication, ServerEvent } from '../event-log/events.ts';
import { rowsOf, selectRows } from '../event-log/json-rows.ts';
import { Prisma } from '../generated/client.ts';

export type PublishedVersion = Publication & { at: string };

/** The newest versions below `before`, newest first. */
export async function readVersions(
  tx: Transaction,
  before: number,
  limit: number,
): Promise<PublishedVersion[]> {
  const rows = await selectRows<{ publication: PublishedVersion }>(
    tx,
    Prisma.sql`
      SELECT publication FROM params_versions WHERE version < ${before}::bigint
      ORDER BY version DESC LIMIT ${limit}`,
  );
  return rows.map((row) => row.publication);
}

/** The primary key refuses a version that was published before, and the event falls with it. */
export async function projectVersions(tx: Transaction, events: ServerEvent[]): Promise<void> {
  const rows = events
    .filter((event) => event.type === 'params_published')
    .map(({ at, data }) => ({ version: data.version, publication: { ...data, at } }));
  if (rows.length === 0) return;
  await tx.$executeRaw`INSERT INTO params_versions SELECT * FROM ${rowsOf('params_versions', rows)}`;
}
