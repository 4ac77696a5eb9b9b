import { isDeepStrictEqual } from 'node:util';
import type { Heuristics, Params } from '@claude-turbo/model-params';
import type { ParamsPublished } from '../event-log/events.ts';

/**
 * The next version, or nothing when it would equal the current one. Rules that this release does
 * not know are carried along, since a newer replica may have published them.
 */
export function decidePublication(
  current: Params,
  wanted: Heuristics,
  cause: ParamsPublished['data']['cause'],
  at: Date,
): ParamsPublished[] {
  const heuristics = { ...current.heuristics, ...wanted };
  if (isDeepStrictEqual(heuristics, current.heuristics)) return [];
  const data = { version: current.version + 1, heuristics, cause };
  return [{ type: 'params_published', at, data }];
}
