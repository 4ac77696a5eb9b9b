import type { Transaction } from '../database/database.ts';
import type { Publication } from '../event-log/events.ts';
import { readVersions } from '../projections/versions.projection.ts';
import type { Difference, History } from './answers.ts';
import type { HistoryQuery } from './requests.ts';

const FIELDS = ['enabled', 'weight', 'threshold', 'probe'] as const;

export async function readHistory(tx: Transaction, query: HistoryQuery): Promise<History> {
  const { limit, before = Number.MAX_SAFE_INTEGER } = query;
  const found = await readVersions(tx, before, limit + 1);
  const versions = found.slice(0, limit).map((version, index) => {
    const previous = found[index + 1];
    return { ...version, differences: previous ? differences(previous, version) : [] };
  });
  return { versions, next: found.length > limit ? (versions.at(-1)?.version ?? null) : null };
}

function differences(previous: Publication, version: Publication): Difference[] {
  return Object.keys(version.heuristics).flatMap((id) =>
    FIELDS.map((field) => {
      const valueIn = ({ heuristics, probes }: Publication) =>
        (field === 'probe' ? probes[id]?.threshold : heuristics[id]?.[field]) ?? null;
      return { id, field, from: valueIn(previous), to: valueIn(version) };
    }).filter(({ from, to }) => from !== to),
  );
}
