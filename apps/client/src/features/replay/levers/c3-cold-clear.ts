import { clearingAt, NEVER_CLEARED } from '@claude-turbo/heuristics';
import { REFETCH_ROUND_TRIPS, REFETCHED_SHARE } from '@claude-turbo/heuristics';
import type { Step } from '../timeline.ts';
import type { Lever, LeverSetting } from './lever.ts';

export function coldClear({ params, context, tally }: LeverSetting): Lever {
  /** How many cleared Reads of each file have not been followed by another. */
  const clearedReads = new Map<string, number>();

  function countRereads({ lost, results, price }: Step): void {
    if (lost.some(({ from }) => from === 0)) clearedReads.clear();
    for (const { file } of results) {
      if (file === undefined) continue;
      if (price) tally.overrides += clearedReads.get(file) ?? 0;
      clearedReads.delete(file);
    }
  }

  function clear(step: Step): void {
    const { results, tokens: contextTokens } = context;
    const resultTokens = results.map(({ recorded, cutTokens }) =>
      NEVER_CLEARED.includes(recorded.tool) ? 0 : Math.max(0, recorded.tokens - cutTokens),
    );
    const cleared = results.findLastIndex((held) => held.cleared) + 1;
    const wanted = clearingAt({ resultTokens, cleared, contextTokens }, params);
    if (wanted === cleared) return;

    const tokens = resultTokens.slice(cleared, wanted).reduce((sum, size) => sum + size, 0);
    const chosen = results.slice(cleared, wanted);
    context.clear(chosen, tokens * (1 - REFETCHED_SHARE));
    context.chargeRoundTrips(step, REFETCH_ROUND_TRIPS);
    if (step.price) tally.tokens += contextTokens - context.tokens;
    for (const { tool, file } of chosen.map(({ recorded }) => recorded)) {
      if (step.price && !NEVER_CLEARED.includes(tool)) tally.fires += 1;
      if (file !== undefined) clearedReads.set(file, (clearedReads.get(file) ?? 0) + 1);
    }
  }

  return {
    // The proxy goes by the clock. Where the recorded cache outlived it, the clearing pays for a miss.
    prepare(step, keptWarm) {
      countRereads(step);
      if (step.afterIdle && !keptWarm) clear(step);
    },
  };
}
