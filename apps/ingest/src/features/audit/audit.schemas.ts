import * as z from 'zod';
import { ADMIN_ROLES } from '../../infrastructure/config/admin-tokens.ts';
import { nextPage, wholeNumber } from '../../infrastructure/http/paging.ts';

export const me = z.object({ name: z.string(), role: z.enum(ADMIN_ROLES) });

export const auditQuery = z.strictObject({
  limit: wholeNumber(1, 200).default(50),
  before: wholeNumber(1, Number.MAX_SAFE_INTEGER)
    .describe('The `next` of the page before')
    .optional(),
});

export const audit = z.object({
  events: z.array(
    z.object({
      id: z.number(),
      at: z.iso.datetime(),
      type: z.string(),
      actor: z.string().nullable().describe("The admin token's name, if one was recorded"),
      data: z.record(z.string(), z.unknown()),
    }),
  ),
  next: nextPage,
});

export type Me = z.infer<typeof me>;
export type AuditQuery = z.infer<typeof auditQuery>;
export type Audit = z.infer<typeof audit>;
