import { paramsSchema, probeSchema, ruleParamsSchema } from '@claude-turbo/model-params';
import * as z from 'zod';
import { CAUSES } from '../../event-log/events.ts';
import { nextPage, wholeNumber } from '../../infrastructure/http/paging.ts';
import { inForce, MAX_VERSION, ruleId } from '../params/params.schemas.ts';
import { evidence, ruleChange } from '../retune/retune.schemas.ts';

const count = z.number();
const since = z.iso.date().describe('The first day to count, in UTC').optional();
const grouping = z.enum(['day', 'level', 'platform', 'version']);
const rate = z.object({
  fires: count,
  overrides: count,
  fp_rate: z.number(),
  interval: z.object({ lower: z.number(), upper: z.number() }).describe('95% Wilson interval'),
});
const tokens = { tokens_saved: count, tokens_returned: count, net_tokens_saved: count };
const savedUsd = z.number().describe('Net of every cost that we cause, so it can be negative');
const dollars = {
  saved_usd: savedUsd,
  cost_usd: z.number().describe('The bill that was paid'),
  saved_share: z
    .number()
    .nullable()
    .describe('Of the bill as it would have been. Null with no bill'),
};
const setting = z.union([z.number(), z.boolean()]).nullable();

export const overview = inForce.extend({
  frozen: z.boolean(),
  fleet: z.enum(['team', 'public']),
  heuristics: z.array(
    rate.extend({
      id: ruleId,
      saved_usd: savedUsd,
      ...ruleParamsSchema.shape,
      pinned: z.boolean(),
      probe: z.nullable(probeSchema),
      evidence: evidence.describe('What the next round will judge, before any cap or vote'),
      probe_evidence: evidence.nullable(),
      title: z.string(),
      unit: z.string(),
      levels: z.array(z.number()).readonly(),
      bounds: z.array(z.number()).readonly(),
      fp_line: z.number().describe('The FP rate over which retuning eases the rule off'),
      boost_line: z.number().describe('The FP rate under which retuning favours the rule'),
    }),
  ),
});

export const fpRatesQuery = z.strictObject({
  by: grouping.default('day'),
  rule: ruleId.optional(),
  since,
});

export const fpRates = z.object({
  by: grouping,
  rows: z.array(rate.extend({ rule: z.string(), key: z.union([z.string(), z.number()]) })),
});

export const savingsQuery = z.strictObject({ since });

export const savings = z.object({
  clients: count,
  ...tokens,
  ...dollars,
  uncounted_usd: z.number().describe('What clients reported beyond their allowance'),
  invocations: count,
  days: z.array(z.object({ date: z.iso.date(), ...tokens, ...dollars })),
});

export const clientsQuery = z.strictObject({ since });

export const clients = z.object({
  since: z.iso.date(),
  clients: count,
  params_versions: z.array(z.object({ version: z.number().nullable(), clients: count })),
  client_versions: z.array(z.object({ version: z.string().nullable(), clients: count })),
  shared_ids: count.describe('Ids that several machines use. Retuning leaves them out'),
  shared: z.array(z.object({ client_id: z.string(), last_seen: z.iso.date() })),
});

export const historyQuery = z.strictObject({
  limit: wholeNumber(1, 200).default(20),
  before: wholeNumber(1, MAX_VERSION).describe('The `next` of the page before').optional(),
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
      changes: z.array(ruleChange),
    }),
  ),
  next: nextPage,
});

export type Rate = z.infer<typeof rate>;
export type Overview = z.infer<typeof overview>;
export type FpRatesQuery = z.infer<typeof fpRatesQuery>;
export type FpRates = z.infer<typeof fpRates>;
export type SavingsQuery = z.infer<typeof savingsQuery>;
export type Savings = z.infer<typeof savings>;
export type ClientsQuery = z.infer<typeof clientsQuery>;
export type Clients = z.infer<typeof clients>;
export type HistoryQuery = z.infer<typeof historyQuery>;
export type Difference = z.infer<typeof difference>;
export type History = z.infer<typeof history>;
