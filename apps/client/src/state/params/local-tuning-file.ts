import { ruleParamsSchema } from '@claude-turbo/model-params';
import * as z from 'zod/mini';
import type { Paths } from '../../platform/paths.ts';
import { StateFile } from '../state-file.ts';

const schema = z.object({
  round: z.int(),
  /** The policy's own notes, handed back to it in the next round. */
  memory: z.optional(z.record(z.string(), z.unknown())),
  /** Only the rules whose evidence has been restarted. `params` are there once a rule has moved. */
  rules: z.record(
    z.string(),
    z.object({
      params: z.optional(ruleParamsSchema),
      moved_in_round: z.int(),
      reason: z.string(),
      /** The counters at the new threshold when the rule moved. Only growth past them is evidence. */
      baseline: z.object({ epoch: z.int(), fires: z.int(), overrides: z.int() }),
    }),
  ),
});

export const localTuningFile = (paths: Paths) => new StateFile(paths, paths.localTuning, schema);
