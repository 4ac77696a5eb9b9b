import { roundTripCost, SUMMARY_TOKENS, USUAL_PRICE } from '@claude-turbo/billing';
import { ROUND_TRIPS_AFTER_COMPACTION } from '@claude-turbo/billing';
import { CATALOGUE } from '@claude-turbo/model-params';
import type { Lever, LeverAction, LeverContext } from '../engine/lever.ts';
import { remember, take } from '../engine/memory.ts';
import { coldStartsOf } from '../habits/past-agents.ts';
import { ratesOf } from '../habits/refresh-policy.ts';

/** A compaction is expected to cost this many files read again. More than that is an override. */
const EXPECTED_REREADS = ROUND_TRIPS_AFTER_COMPACTION;
const MAX_FILES = 300;
/** A compaction comes this far short of the budget, and leaves a prefix and a summary of these sizes. */
const [RESERVE_TOKENS, PREFIX_TOKENS, TOKENS_AFTER] = [33_000, 25_000, 30_000];
/** A budget is used only if its compactions earn their cost back within this many requests. */
const PAYBACK_REQUESTS = 30;
/** These many requests with one cold start count as more of the user's own. */
const USUAL_REQUESTS = 200;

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

  decide(event, context) {
    const { params, state } = context;
    switch (event.kind) {
      case 'setup': {
        if (!params.enabled || event.hasOwnBudget) return [];
        const tokens = budgetThatPays(event.cacheLifetime, context);
        return tokens === undefined ? [] : [{ kind: 'set-budget', tokens }];
      }
      case 'compaction-started': {
        const isOurs = event.isFull && (event.budget ?? Infinity) < event.ownWindow;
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

/** The threshold, or else the first looser level that pays. One that the user has named is not weighed. */
function budgetThatPays(lifetime: number, context: LeverContext<State>): number | undefined {
  const { params, price = USUAL_PRICE, lifetimes, past } = context;
  if (params.isUsersOwn) return params.threshold;
  const { write, read } = ratesOf(price, lifetime > lifetimes.short);
  let [requests, misses] = [USUAL_REQUESTS, 1];
  for (const agent of past().filter(({ isMain }) => isMain)) {
    requests += agent.requests;
    misses += coldStartsOf(agent, lifetime) - 1;
  }
  const perToken = read + (misses / requests) * (write - read);

  const after = PREFIX_TOKENS + TOKENS_AFTER;
  const rework = SUMMARY_TOKENS * price.output + EXPECTED_REREADS * roundTripCost(after, price);
  const looser = CATALOGUE.C1_context_budget.levels.filter((level) => level > params.threshold);
  return [params.threshold, ...looser].find((budget) => {
    const before = budget - RESERVE_TOKENS;
    const cost = before * read + TOKENS_AFTER * write + rework / 1e6;
    return cost <= PAYBACK_REQUESTS * (before - after) * perToken;
  });
}

function judgeRead({ last }: State, read: { path: string; tokens: number }): LeverAction[] {
  if (!last || take(last.lost, (path) => path === read.path) === undefined) return [];
  const work = { kind: 'extra-work', roundTrips: 1, addedTokens: read.tokens } as const;
  last.rereads += 1;
  if (last.rereads !== EXPECTED_REREADS + 1) return [work];
  return [work, { kind: 'override', threshold: last.threshold }];
}
