import * as z from 'zod/mini';

const usage = z.object({
  input: z.number(),
  cacheWrite5m: z.number(),
  cacheWrite1h: z.number(),
  cacheRead: z.number(),
  output: z.number(),
});

/** Dollars by rule id, or under `cache_misses`. A cost is negative. */
const saved = z.record(z.string(), z.number());
/** The models, advisors among them, that the dollars leave out for want of a price. */
const unpriced = z.optional(z.array(z.string()));
/** The kind of a request that Claude Code made beside the conversation. */
const side = z.optional(z.string());
const common = {
  v: z.literal(1),
  time: z.number(),
  session: z.string(),
  agent: z.string(),
  client: z.optional(z.string()),
  /** The folder that the conversation began in. It stands on at least one of its lines each day. */
  project: z.optional(z.string()),
};

/** One line of the ledger. It holds ids, numbers and a folder, and nothing that was said. */
export const entrySchema = z.discriminatedUnion('kind', [
  z.object({
    ...common,
    kind: z.literal('request'),
    model: z.string(),
    usage,
    /** Null for a model with no known price. */
    usd: z.nullable(z.number()),
    saved,
    unpriced,
    /** A large cache miss, and what it cost more than a hit. */
    miss: z.optional(z.object({ cause: z.string(), tokens: z.number(), usd: z.number() })),
    side,
  }),
  z.object({ ...common, kind: z.enum(['fire', 'override']), rule: z.string() }),
  /**
   * Money with no usage of its own, such as a saving taken back or an extra round trip. A released
   * `stats` calls a line of an unknown kind damaged, so new facts are fields of the kinds it knows.
   */
  z.object({
    ...common,
    kind: z.literal('charge'),
    saved,
    /** What a request that is in the ledger already turned out to cost on top. */
    usd: z.optional(z.number()),
    unpriced,
    side,
    /** The cost of a side request whose usage we were not shown. */
    estimatedUsd: z.optional(z.number()),
  }),
]);

export type Entry = z.infer<typeof entrySchema>;
export type Savings = z.infer<typeof saved>;

export const CACHE_MISSES = 'cache_misses';

/** The agent id of every client that is not Claude Code. */
export const API_CLIENT = 'api';

export interface AgentRef {
  session: string;
  agent: string;
  /**
   * Set for a client whose tools or model behave unlike Claude Code's: another agent's id, or
   * `API_CLIENT`. What happens there goes into the ledger, and never into the counters that tune rules.
   */
  client?: string;
}

type Without<T, Keys extends string> = T extends unknown ? Omit<T, Keys> : never;
export type EntryBody = Without<Entry, keyof typeof common>;
