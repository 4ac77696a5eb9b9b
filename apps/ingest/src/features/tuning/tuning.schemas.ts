import { WEIGHT_BOUNDS } from '@claude-turbo/model-params';
import * as z from 'zod';
import { MAX_VERSION } from '../params/params.schemas.ts';

const reason = z
  .string()
  .max(500)
  .refine((text) => !/[\p{Cc}\p{Cs}]/u.test(text), 'must be one line of plain text')
  .describe('Why, for the history')
  .optional();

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

export type PinBody = z.infer<typeof pinBody>;
export type FreezeBody = z.infer<typeof freezeBody>;
export type RollbackBody = z.infer<typeof rollbackBody>;
