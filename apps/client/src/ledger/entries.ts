import * as z from 'zod/mini';

const usage = z.object({
  input: z.number(),
  cacheWrite5m: z.number(),
  cacheWrite1h: z.number(),
  cacheRead: z.number(),
  output: z.number(),
});

const common = { v: z.literal(1), time: z.number(), session: z.string(), agent: z.string() };
const ofFire = { ...common, rule: z.string(), call: z.string(), tokens: z.number() };

/** One line of the ledger. It holds ids and numbers, and nothing that was said. */
export const entrySchema = z.discriminatedUnion('kind', [
  z.object({
    ...common,
    kind: z.literal('request'),
    model: z.string(),
    usage,
    /** Tokens that were written to the cache again after an edit of ours. */
    missed: z.optional(z.number()),
  }),
  z.object({ ...ofFire, kind: z.enum(['fire', 'fetch', 'override']) }),
  z.object({ ...common, kind: z.literal('forget') }),
]);

export type Entry = z.infer<typeof entrySchema>;

export interface AgentRef {
  session: string;
  agent: string;
}

type Without<T, Keys extends string> = T extends unknown ? Omit<T, Keys> : never;
export type EntryBody = Without<Entry, keyof typeof common>;
