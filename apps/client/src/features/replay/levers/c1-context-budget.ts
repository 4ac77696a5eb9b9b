import { compactionPoint, EXPECTED_REREADS, SUMMARY_TOKENS } from '@claude-turbo/heuristics';
import type { Lever, LeverSetting } from './lever.ts';

/** The summary, and the files and instructions that Claude Code puts back with it. */
const REWRITTEN_TOKENS = 30_000;

export function contextBudget({ params, context, tally }: LeverSetting): Lever {
  const limit = compactionPoint(params.threshold);
  /** The files that the last added compaction took out, and that have not been read since. */
  let forgotten = new Set<string | undefined>();
  let rereads = 0;

  return {
    prepare(step) {
      if (step.lost.some(({ from }) => from === 0)) forgotten.clear();
      for (const { file } of step.results) {
        if (file === undefined || !forgotten.delete(file)) continue;
        rereads += 1;
        if (rereads === EXPECTED_REREADS + 1 && step.price) tally.overrides += 1;
      }

      const before = context.tokens;
      if (before < limit || before <= context.prefixTokens + REWRITTEN_TOKENS) return;
      forgotten = new Set(context.results.map(({ recorded }) => recorded.file));
      rereads = 0;
      context.send(step, SUMMARY_TOKENS);
      context.compact(step, REWRITTEN_TOKENS);
      context.chargeRoundTrips(step, EXPECTED_REREADS);
      if (!step.price) return;
      tally.fires += 1;
      tally.tokens += before - context.tokens;
    },
  };
}
