import * as z from 'zod/mini';

export const ruleParamsSchema = z.object({
  enabled: z.boolean(),
  weight: z.number(),
  threshold: z.number(),
});

/**
 * The body of `GET /v1/params`. Unknown keys and rule ids are tolerated, so that an old client
 * keeps working against a newer server.
 */
export const paramsSchema = z.object({
  version: z.int().check(z.minimum(0)),
  heuristics: z.record(z.string(), ruleParamsSchema),
});

export type Params = z.infer<typeof paramsSchema>;
