import { bytesPerToken, carryRates, promptTokens, requestCost, total } from '@claude-turbo/billing';
import type { CarryRates, Price, Usage } from '@claude-turbo/billing';
import { compactionPoint, ownWindow } from '@claude-turbo/heuristics';
import type { Savings } from '../../state/ledger/entries.ts';
import { UNMARKED_COMPACTION } from '../../wire/anthropic/usage.ts';
import { isMissExplained, unreadTokens } from './cache.ts';
import type { Carried, LastRequest, Thread } from './state.ts';

export interface MeteredRequest {
  sentAt: number;
  endedAt: number;
  model: string;
  usage: Usage;
  /** The size of the text that the model was given, where that can be compared with `usage`. */
  textBytes?: number;
  /** The size of the last exchange, which is all that the request would add to a warm cache. */
  newBytes?: number;
  /** The schemas that C2 kept out. */
  deferredBytes?: number;
  /** What the API says that it cleared for C3. */
  clearedTokens?: number;
  /** The request brings a change of ours, to which a cache miss would be put down. */
  blame?: string;
  /** Whether the request holds a call's result. Only the proxy can tell. */
  holds?: (call: string) => boolean;
  /** C4's own request. */
  isRefresh?: true;
}

const C1 = 'C1_context_budget';

/**
 * What one request would have cost without us, less what it did cost, by rule. It brings the
 * thread's carried tokens up to date. `missed` is the tokens of a cache miss of our making.
 */
export function savingsOf(thread: Thread, request: MeteredRequest, price: Price, window?: number) {
  const { usage } = request;
  const { last, compaction } = thread;
  const saved: Savings = {};
  const add = (rule: string, dollars: number) => {
    if (dollars !== 0) saved[rule] = (saved[rule] ?? 0) + dollars;
  };

  // Without us, neither of these requests would have been made.
  if (request.isRefresh || (compaction && !compaction.over)) {
    add(request.isRefresh ? 'C4_keep_warm' : C1, -total(requestCost(usage, price)));
    return { saved, missed: 0 };
  }

  const rates = carryRates(usage, price);
  const density = thread.density ?? 1 / bytesPerToken(request.model);
  const unread = last ? unreadTokens(last, usage) : 0;
  const blame = request.blame ?? last?.blame;
  const missed = last && blame && !compaction && !isMissExplained(last, request) ? unread : 0;
  // Whether the context would have come from the cache without us.
  const warm = compaction ? !compaction.wasCold : unread === 0 || missed > 0;
  const oldRate = warm ? rates.read : rates.write;

  if (blame) add(blame, -missed * (rates.write - rates.read));
  if (last?.coldWithoutUs !== undefined && request.sentAt > last.coldWithoutUs && unread === 0) {
    add('C4_keep_warm', usage.cacheRead * (rates.write - rates.read));
  }
  const prefixIsWarm = usage.cacheRead > 0 || (compaction !== undefined && warm);
  add(
    'C2_tool_prefix',
    (request.deferredBytes ?? 0) * density * (prefixIsWarm ? rates.read : rates.write),
  );
  add('C3_cold_clear', (request.clearedTokens ?? 0) * oldRate);

  dropIfPastWindow(thread, usage, ownWindow(window));
  for (const carried of carriedBy(thread, request)) {
    // The engine's estimate is corrected by what this conversation's tokens have turned out to be.
    if (!carried.written) carried.tokens *= density * bytesPerToken(request.model);
    const dollars = carried.tokens * (carried.written ? oldRate : rates.write);
    carried.written = true;
    carried.dollars += dollars;
    add(carried.rule, dollars);
  }
  if (compaction && last)
    add(C1, afterCompaction(thread, last, request, { ...rates, oldRate, density }));
  return { saved, missed };
}

/** What the request would have held without us. A rewind ends the savings that came after it. */
function carriedBy(thread: Thread, { holds, sentAt, usage }: MeteredRequest): Carried[] {
  const { last, compaction } = thread;
  if (!holds) {
    const shrank =
      last && !compaction && promptTokens(usage) < promptTokens(last.usage) * UNMARKED_COMPACTION;
    if (shrank) thread.carried = [];
    return thread.carried.filter(({ since }) => since <= sentAt);
  }
  const isHeld = ({ call }: Carried) => call === '' || holds(call);
  thread.carried = thread.carried.filter((carried) => isHeld(carried) || !carried.written);
  return thread.carried.filter(isHeld);
}

/** The first request after our compaction, set against one that had gone on with the old context. */
function afterCompaction(
  thread: Thread,
  last: LastRequest,
  { usage, newBytes = 0, sentAt }: MeteredRequest,
  rates: CarryRates & { oldRate: number; density: number },
): number {
  const [before, added] = [promptTokens(last.usage), newBytes * rates.density];
  const tokens = before + added - promptTokens(usage);
  thread.carried.push({ call: '', rule: C1, tokens, since: sentAt, written: true, dollars: 0 });
  const paid = usage.cacheRead * rates.read + (promptTokens(usage) - usage.cacheRead) * rates.write;
  return before * rates.oldRate + added * rates.write - paid;
}

/** Past its own window Claude Code would have compacted anyway, and the savings end. */
function dropIfPastWindow(thread: Thread, usage: Usage, window: number): void {
  if (!thread.carried.some(({ rule }) => rule === C1)) return;
  const without = thread.carried.reduce((sum, { tokens }) => sum + tokens, promptTokens(usage));
  if (without > compactionPoint(window)) thread.carried = [];
}
