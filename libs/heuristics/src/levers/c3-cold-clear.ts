import { carryCost, roundTripCost, type Price } from '@claude-turbo/billing';
import type { RuleParams } from '@claude-turbo/model-params';
import type { Lever, LeverEvent } from '../engine/lever.ts';
import { remember, take } from '../engine/memory.ts';

const EXPECTED = { roundTrips: 3, refetchedShare: 0.2 };
const MAX_FILES = 300;

interface State {
  /** The files of which a clearing took away the last copy, until they are read again. */
  lost: { path: string; threshold: number }[];
}

/**
 * Clears old tool results once the cache is cold. The cache is lost already, so that is the one
 * moment at which the cleared set can change for free.
 */
export const coldClear: Lever<State> = {
  id: 'C3_cold_clear',
  actsOn: 'requests',
  newState: () => ({ lost: [] }),

  decide(event, { params, state, price }) {
    const { threshold } = params;
    switch (event.kind) {
      case 'request': {
        if (event.cache !== 'cold') return [];
        // With the lever off, this is also the moment to bring everything back.
        const count = params.enabled ? countToClear(event, params, price) : 0;
        return count === event.cleared
          ? []
          : [{ kind: 'clear-results', count, expected: EXPECTED }];
      }
      case 'results-cleared': {
        const keptFiles = new Set(event.kept.map(({ file }) => file));
        for (const { file: path } of event.cleared) {
          if (path === undefined || keptFiles.has(path)) continue;
          take(state.lost, (lost) => lost.path === path);
          remember(state.lost, { path, threshold }, MAX_FILES);
        }
        const cleared = event.cleared.filter(({ clearable }) => clearable);
        return cleared.map(() => ({ kind: 'fire', threshold }));
      }
      case 'file-read': {
        const lost = take(state.lost, ({ path }) => path === event.path);
        if (!lost) return [];
        return [
          { kind: 'extra-work', roundTrips: 1, addedTokens: event.tokens },
          { kind: 'override', threshold: lost.threshold },
        ];
      }
      case 'compaction-ended':
        state.lost = [];
        return [];
      default:
        return [];
    }
  },
};

/** All but the newest results, if that is worth the fetching again that it will cause. */
function countToClear(
  request: Extract<LeverEvent, { kind: 'request' }>,
  { threshold: keep, weight }: RuleParams,
  price: Price | undefined,
): number {
  const results = request.results();
  // A rewind can leave fewer results than were cleared.
  const cleared = request.cleared < results.length ? request.cleared : 0;
  const wanted = Math.max(cleared, results.length - keep);
  const tokens = results
    .slice(cleared, wanted)
    .reduce((sum, result) => sum + (result.clearable ? result.tokens : 0), 0);
  const gain = weight * carryCost(tokens * (1 - EXPECTED.refetchedShare), price);
  const cost = EXPECTED.roundTrips * roundTripCost(request.contextTokens, price);
  return gain > cost ? wanted : cleared;
}
