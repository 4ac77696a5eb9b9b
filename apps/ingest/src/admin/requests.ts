import { RULE_IDS, WEIGHT_BOUNDS } from '@claude-turbo/model-params';
import * as z from 'zod';
import { CLIENT_EVENT_TYPES, SERVER_EVENT_TYPES } from '../event-log/events.ts';

const MAX_VERSION = 2 ** 31 - 1;

/** A number in a query string. Coercion alone would take "" for 0 and "0x10" for 16. */
function wholeNumber(least: number, most: number) {
  const fromDigits = (value: unknown) =>
    typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
  return z.preprocess(fromDigits, z.int().min(least).max(most));
}

const reason = z
  .string()
  .max(500)
  .refine((text) => !/[\p{Cc}\p{Cs}]/u.test(text), 'must be one line of plain text')
  .describe('Why, for the history')
  .optional();
const since = z.iso.date().describe('The first day to count, in UTC').optional();

export const ruleId = z.enum(RULE_IDS);
export const clientId = z.string().regex(/^[0-9a-f]{32}$/, 'must be 32 lower-case hex digits');
export const grouping = z.enum(['day', 'level', 'platform', 'version']);

export const fpRatesQuery = z.strictObject({
  by: grouping.default('day'),
  rule: ruleId.optional(),
  since,
});
export const savingsQuery = z.strictObject({ since });
export const historyQuery = z.strictObject({
  limit: wholeNumber(1, 200).default(20),
  before: wholeNumber(1, MAX_VERSION).describe('The `next` of the page before').optional(),
});
export const eventsQuery = z.strictObject({
  limit: wholeNumber(1, 1000).default(100),
  after: wholeNumber(0, Number.MAX_SAFE_INTEGER)
    .describe('The `next` of the page before')
    .default(0),
  type: z.enum([...CLIENT_EVENT_TYPES, ...SERVER_EVENT_TYPES]).optional(),
  client_id: clientId.optional(),
});

export const pinBody = z
  .strictObject({
    enabled: z.boolean().optional(),
    weight: z.number().min(WEIGHT_BOUNDS[0]).max(WEIGHT_BOUNDS[1]).optional(),
    threshold: z.int().describe("Within the rule's bounds").optional(),
    reason,
  })
  .default({});
export const freezeBody = z.strictObject({ reason }).default({});
export const rollbackBody = z.strictObject({ version: z.int().min(1).max(MAX_VERSION), reason });

export type FpRatesQuery = z.infer<typeof fpRatesQuery>;
export type SavingsQuery = z.infer<typeof savingsQuery>;
export type HistoryQuery = z.infer<typeof historyQuery>;
export type EventsQuery = z.infer<typeof eventsQuery>;
export type PinBody = z.infer<typeof pinBody>;
export type FreezeBody = z.infer<typeof freezeBody>;
export type RollbackBody = z.infer<typeof rollbackBody>;
