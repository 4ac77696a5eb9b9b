import type { Params } from '@claude-turbo/model-params';
import type { Transaction } from '../database/database.ts';
import type { LogEvent } from '../event-log/events.ts';

const NOTHING_PUBLISHED: Params = { version: 0, heuristics: {} };

export async function readParams(tx: Transaction): Promise<Params> {
  const latest = await tx.paramsVersion.findFirst({ orderBy: { version: 'desc' } });
  return (latest as Params | null) ?? NOTHING_PUBLISHED;
}

/** The primary key refuses a version that was published before, and the event falls with it. */
export async function projectParams(tx: Transaction, events: readonly LogEvent[]): Promise<void> {
  const data = events
    .filter((event) => event.type === 'params_published')
    .map((event) => ({ version: event.data.version, heuristics: event.data.heuristics }));
  if (data.length > 0) await tx.paramsVersion.createMany({ data });
}
