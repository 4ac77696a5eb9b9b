import { fpLinesOf, isRuleId, PENALIZE_ABOVE, ruleParamsSchema } from '@claude-turbo/model-params';
import * as z from 'zod/mini';
import type { Paths } from '../../platform/paths.ts';
import { StateFile } from '../state-file.ts';

const entry = z.object({
  params: z.optional(ruleParamsSchema),
  moved_in_round: z.int(),
  reason: z.string(),
  /** The line that the rule was judged by. Earlier releases had the same one for every rule. */
  fp_line: z.optional(z.number()),
  /** The counters at the new threshold when the rule moved. Only growth past them is evidence. */
  baseline: z.object({
    epoch: z.int(),
    fires: z.int(),
    overrides: z.int(),
    priced: z.optional(z.object({ fires: z.int(), usd: z.number() })),
  }),
});

export type Baseline = z.infer<typeof entry>['baseline'];
type Entries = Record<string, z.infer<typeof entry>>;

/** Local tuning never probes, so a rule that it turned off by another line would stay off for good. */
const judgedByTodaysLine = (rules: Entries): Entries =>
  Object.fromEntries(
    Object.entries(rules).filter(
      ([id, { fp_line = PENALIZE_ABOVE }]) =>
        !isRuleId(id) || fp_line === fpLinesOf(id).penalizeAbove,
    ),
  );

const schema = z.object({
  round: z.int(),
  /** The policy's own notes, handed back to it in the next round. */
  memory: z.optional(z.record(z.string(), z.unknown())),
  /** Only the rules whose evidence has been restarted. `params` are there once a rule has moved. */
  rules: z.record(z.string(), entry).check(z.overwrite(judgedByTodaysLine)),
});

export const localTuningFile = (paths: Paths) => new StateFile(paths, paths.localTuning, schema);
