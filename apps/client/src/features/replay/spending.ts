import { carryRates, expiryOf, missedTokens, promptTokens } from '@claude-turbo/billing';
import type { CarryRates, Usage } from '@claude-turbo/billing';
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

    for (const [at, step] of steps.entries()) {
      const previous = steps[at - 1];
      const missed = previous ? missedTokens(previous.usage, step.usage) : 0;
      for (const turns of step.lost) release(({ turn }) => isLost(turn, turns));
      const rates = step.price ? carryRates(step.usage, step.price) : { read: 0, write: 0 };
      const missedShare = missedShareOfBody(step.usage, missed, prefixTokens);
      perToken += rates.read + missedShare * (rates.write - rates.read);
      for (const result of step.results) carried.push({ result, since: perToken - rates.write });

      if (!step.price) continue;
      this.#addPrefix(step.usage, prefixTokens, rates);
      if (missed > 0 && isAfterIdle(step, previous)) this.#addIdleMiss(step.usage, missed, rates);
    }
    release(() => true);
  }

  #addPrefix(usage: Usage, prefixTokens: number, rates: CarryRates): void {
    const prefix = Math.min(prefixTokens, promptTokens(usage));
    const read = Math.min(prefix, usage.cacheRead);
    this.prefixDollars += read * rates.read + (prefix - read) * rates.write;
  }

  #addIdleMiss(usage: Usage, missed: number, rates: CarryRates): void {
    const rewritten = Math.min(missed, promptTokens(usage) - usage.cacheRead);
    this.idle.requests += 1;
    this.idle.dollars += rewritten * (rates.write - rates.read);
  }
}

const isAfterIdle = (step: Step, previous: Step | undefined) =>
  previous !== undefined &&
  previous.sentAt > 0 &&
  step.sentAt > expiryOf(previous.baseline.recorded);

/** How much of the earlier context behind the prefix the request had to write again. */
function missedShareOfBody(usage: Usage, missed: number, prefixTokens: number): number {
  const found = Math.max(0, usage.cacheRead - prefixTokens);
  return missed === 0 ? 0 : missed / (missed + found);
}
