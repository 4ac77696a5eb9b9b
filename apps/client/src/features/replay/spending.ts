import { carryRates, promptTokens, type CarryRates } from '@claude-turbo/billing';
import { isLost } from './seen-text.ts';
import type { History, SizedResult, Step } from './timeline.ts';

/** What parts of the context cost, over all the recorded requests that carried them. */
export class Spending {
  /** The dollars for the results of each tool. */
  readonly byTool = new Map<string, number>();
  prefixDollars = 0;
  /** Requests that found the cache expired, and what they cost more than a hit would have. */
  readonly idle = { requests: 0, dollars: 0 };

  add({ steps, prefixTokens }: History): void {
    // Each result is charged when it leaves: what one token has cost by then, less when it came.
    let carried: { result: SizedResult; since: number }[] = [];
    let perToken = 0;
    const release = (leaves: (result: SizedResult) => boolean) => {
      for (const { result, since } of carried.filter((entry) => leaves(entry.result))) {
        const dollars = result.tokens * (perToken - since);
        this.byTool.set(result.tool, (this.byTool.get(result.tool) ?? 0) + dollars);
      }
      carried = carried.filter(({ result }) => !leaves(result));
    };

    for (const step of steps) {
      for (const turns of step.lost) release(({ turn }) => isLost(turn, turns));
      const rates = step.price ? carryRates(step.usage, step.price) : { read: 0, write: 0 };
      const missedShare = missedShareOfBody(step, prefixTokens);
      perToken += rates.read + missedShare * (rates.write - rates.read);
      for (const result of step.results) carried.push({ result, since: perToken - rates.write });
      if (step.price) this.#addRequest(step, prefixTokens, rates);
    }
    release(() => true);
  }

  #addRequest({ usage, afterIdle, missedTokens }: Step, prefixTokens: number, rates: CarryRates) {
    const prefix = Math.min(prefixTokens, promptTokens(usage));
    const read = Math.min(prefix, usage.cacheRead);
    this.prefixDollars += read * rates.read + (prefix - read) * rates.write;
    if (!afterIdle || missedTokens === 0) return;

    const rewritten = Math.min(missedTokens, promptTokens(usage) - usage.cacheRead);
    this.idle.requests += 1;
    this.idle.dollars += rewritten * (rates.write - rates.read);
  }
}

/** How much of the earlier context behind the prefix the request had to write again. */
function missedShareOfBody({ missedTokens, usage }: Step, prefixTokens: number): number {
  const found = Math.max(0, usage.cacheRead - prefixTokens);
  return missedTokens === 0 ? 0 : missedTokens / (missedTokens + found);
}
