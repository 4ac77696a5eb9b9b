import { ruleParamsSchema } from '@claude-turbo/model-params';
import * as z from 'zod';
import { inForce, ruleId } from '../params/params.schemas.ts';

export const evidence = z.object({ fires: z.number(), overrides: z.number(), clients: z.number() });

export const ruleChange = z.object({
  id: ruleId,
  action: z.string(),
  from: ruleParamsSchema,
  to: ruleParamsSchema,
  evidence,
  reason: z.string(),
});

export const round = inForce.extend({
  round: z.number(),
  changes: z.array(ruleChange),
  frozen: z.boolean(),
});

export const dryRun = round.extend({
  withheld: z.array(ruleChange).describe('What the round would change but for the freeze'),
});

export type Round = z.infer<typeof round>;
export type DryRun = z.infer<typeof dryRun>;
