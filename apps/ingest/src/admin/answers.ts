import { paramsSchema, probeSchema, ruleParamsSchema } from '@claude-turbo/model-params';
import * as z from 'zod';
import { CAUSES } from '../event-log/events.ts';
import { grouping, ruleId } from './requests.ts';

const count = z.number();
const tally = { fires: count, overrides: count };
const evidence = z.object({ ...tally, clients: count });
const next = z.number().nullable().describe('Where the next page starts, or null on the last');
const rate = z.object({
  ...tally,
  fp_rate: z.number(),
  interval: z.object({ lower: z.number(), upper: z.number() }).describe('95% Wilson interval'),
});
const change = z.object({
  id: ruleId,
  action: z.string(),
  from: ruleParamsSchema,
  to: ruleParamsSchema,
  evidence,
  reason: z.string(),
});
const tokens = { tokens_saved: count, tokens_returned: count, net_tokens_saved: count };
const setting = z.union([z.number(), z.boolean()]).nullable();

export const inForce = z.object({ version: count.describe('The params version now in force') });

export const overview = inForce.extend({
  frozen: z.boolean(),
  fleet: z.enum(['team', 'public']),
  heuristics: z.array(
    rate.extend({
      id: ruleId,
      ...ruleParamsSchema.shape,
      pinned: z.boolean(),
      probe: z.nullable(probeSchema),
      evidence: evidence.describe('What the next round will judge, before any cap or vote'),
      probe_evidence: evidence.nullable(),
      title: z.string(),
      unit: z.string(),
      levels: z.array(z.number()).readonly(),
      bounds: z.array(z.number()).readonly(),
    }),
  ),
});

export const fpRates = z.object({
  by: grouping,
  rows: z.array(rate.extend({ rule: z.string(), key: z.union([z.string(), z.number()]) })),
});

export const savings = z.object({
  clients: count,
  ...tokens,
  invocations: count,
  days: z.array(z.object({ date: z.iso.date(), ...tokens })),
});

const difference = z.object({
  id: z.string(),
  field: z.enum(['enabled', 'weight', 'threshold', 'probe']),
  from: setting,
  to: setting,
});

export const history = z.object({
  versions: z.array(
    z.object({
      ...paramsSchema.shape,
      at: z.iso.datetime(),
      cause: z.enum(CAUSES),
      reason: z.string(),
      differences: z.array(difference),
      changes: z.array(change),
    }),
  ),
  next,
});

export const round = inForce.extend({
  round: count,
  changes: z.array(change),
  frozen: z.boolean(),
});
export const dryRun = round.extend({
  withheld: z.array(change).describe('What the round would change but for the freeze'),
});

export const events = z.object({
  events: z.array(
    z.object({
      id: count,
      at: z.iso.datetime(),
      type: z.string(),
      version: count.describe('The format of `data`'),
      client_id: z.string().nullish(),
      data: z.unknown(),
    }),
  ),
  next,
});

export const erasure = z.object({ erased_events: count });
export const rebuilt = z.object({ replayed_events: count });

export type InForce = z.infer<typeof inForce>;
export type Rate = z.infer<typeof rate>;
export type Overview = z.infer<typeof overview>;
export type FpRates = z.infer<typeof fpRates>;
export type Savings = z.infer<typeof savings>;
export type Difference = z.infer<typeof difference>;
export type History = z.infer<typeof history>;
export type Round = z.infer<typeof round>;
export type DryRun = z.infer<typeof dryRun>;
export type Events = z.infer<typeof events>;
export type Erasure = z.infer<typeof erasure>;
export type Rebuilt = z.infer<typeof rebuilt>;
