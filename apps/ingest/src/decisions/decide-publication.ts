import { isDeepStrictEqual } from 'node:util';
import { serverEvent, type Publication, type ServerEvent } from '../event-log/events.ts';
import type { FleetState } from '../projections/fleet-state.ts';

type Wanted = Pick<Publication, 'heuristics' | 'cause' | 'reason'> & Partial<Publication>;

/**
 * Publishes the next version, unless it would equal the current one. A rollback is always published.
 * Rules that `wanted` does not name are kept, since a newer replica may have added them.
 */
export function decidePublication({ params }: FleetState, wanted: Wanted): ServerEvent[] {
  const { cause, reason, probes = params.probes, changes = [] } = wanted;
  const heuristics = { ...params.heuristics, ...wanted.heuristics };
  const isSame = isDeepStrictEqual([heuristics, probes], [params.heuristics, params.probes]);
  if (isSame && cause !== 'rollback') return [];
  const version = params.version + 1;
  return [serverEvent('params_published', { version, heuristics, probes, cause, reason, changes })];
}
