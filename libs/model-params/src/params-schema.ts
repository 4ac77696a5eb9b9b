import * as z from 'zod/mini';

export const ruleParamsSchema = z.object({
  enabled: z.boolean(),
  weight: z.number(),
  threshold: z.number(),
});

/** Some clients try a rule at another threshold, or turned on again, before the whole fleet does. */
export const probeSchema = z.object({
  threshold: z.number(),
  /** The share of clients that take part, from 0 to 1. */
  share: z.number(),
  /** Drawn by the server for each probe, so that no client can choose to be in it. */
  salt: z.number(),
});

export type Probe = z.infer<typeof probeSchema>;

/**
 * The body of `GET /v1/params`. Unknown keys and rule ids are tolerated, so that an old client
 * keeps working against a newer server.
 */
export const paramsSchema = z.object({
  version: z.int().check(z.minimum(0)),
  heuristics: z.record(z.string(), ruleParamsSchema),
  probes: z.optional(z.record(z.string(), probeSchema)),
});

export type Params = z.infer<typeof paramsSchema>;
