import type { Publication } from '../../event-log/events.ts';
import type { Difference } from './figures.schemas.ts';

const FIELDS = ['enabled', 'weight', 'threshold', 'probe'] as const;

export function differences(previous: Publication, version: Publication): Difference[] {
  return Object.keys(version.heuristics).flatMap((id) =>
    FIELDS.map((field) => {
      const valueIn = ({ heuristics, probes }: Publication) =>
        (field === 'probe' ? probes[id]?.threshold : heuristics[id]?.[field]) ?? null;
      return { id, field, from: valueIn(previous), to: valueIn(version) };
    }).filter(({ from, to }) => from !== to),
  );
}
