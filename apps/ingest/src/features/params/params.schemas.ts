import { RULE_IDS } from '@claude-turbo/model-params';
import * as z from 'zod';

/** Versions are stored as 32-bit integers. */
export const MAX_VERSION = 2 ** 31 - 1;

export const ruleId = z.enum(RULE_IDS);
export const inForce = z.object({
  version: z.number().describe('The params version now in force'),
});

export type InForce = z.infer<typeof inForce>;
