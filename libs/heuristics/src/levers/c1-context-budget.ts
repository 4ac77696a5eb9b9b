import type { Lever, LeverAction } from '../engine/lever.ts';
import { remember, take } from '../engine/memory.ts';

/** A compaction is expected to cost this many files read again. More than that is an override. */
const EXPECTED_REREADS = 8;
const MAX_FILES = 300;

interface State {
  /** The files that have been read since the context began. */
  read: string[];
  /** The budget behind a compaction of ours that is under way. */
  compactingAt?: number;
  /** Our last compaction: the files that it took out, and how many have been read again. */
  last?: { threshold: number; lost: string[]; rereads: number };
}

/** Has the agent compact at a budget that is smaller than its own window. */
export const contextBudget: Lever<State> = {
  id: 'C1_context_budget',
  actsOn: 'settings',
  newState: () => ({ read: [] }),

  decide(event, { params, state }) {
    switch (event.kind) {
      case 'setup':
        if (!params.enabled || event.hasOwnBudget) return [];
        return [{ kind: 'set-budget', tokens: params.threshold }];
      case 'compaction-started': {
        const isOurs = event.automatic && (event.budget ?? Infinity) < event.ownWindow;
        state.compactingAt = isOurs ? event.budget : undefined;
        const expected = { roundTrips: EXPECTED_REREADS, refetchedShare: 0 };
        return isOurs ? [{ kind: 'claim-compaction', expected }] : [];
      }
      case 'compaction-ended': {
        const [threshold, lost] = [state.compactingAt, state.read.splice(0)];
        state.compactingAt = undefined;
        state.last = threshold === undefined ? undefined : { threshold, lost, rereads: 0 };
        return threshold === undefined ? [] : [{ kind: 'fire', threshold }];
      }
      case 'file-read':
        if (!state.read.includes(event.path)) remember(state.read, event.path, MAX_FILES);
        return judgeRead(state, event);
      default:
        return [];
    }
  },
};

function judgeRead({ last }: State, read: { path: string; tokens: number }): LeverAction[] {
  if (!last || take(last.lost, (path) => path === read.path) === undefined) return [];
  const work = { kind: 'extra-work', roundTrips: 1, addedTokens: read.tokens } as const;
  last.rereads += 1;
  if (last.rereads !== EXPECTED_REREADS + 1) return [work];
  return [work, { kind: 'override', threshold: last.threshold }];
}
