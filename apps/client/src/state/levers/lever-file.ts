import * as z from 'zod/mini';
import type { Paths } from '../../platform/paths.ts';
import { StateFile } from '../state-file.ts';

const schema = z.object({
  /** The levers that have turned themselves off, each with its reason. */
  off: z.record(z.string(), z.string()),
  /** What each lever has saved lately, in dollars. Negative when it has cost more. */
  balance: z.record(z.string(), z.number()),
  /** What keeping caches warm has cost on one day. */
  spent: z.object({ date: z.string(), usd: z.number() }),
  /** The latest conversations, oldest first, with the deferrable tools that each was offered and used. */
  tool_use: z.array(
    z.object({ id: z.string(), offered: z.array(z.string()), used: z.array(z.string()) }),
  ),
  /** The size of each tool's schema, when a request last held it. */
  tool_bytes: z.optional(z.record(z.string(), z.number())),
});

export type LeverState = z.infer<typeof schema>;

export const leverFile = (paths: Paths) => new StateFile(paths, paths.levers, schema);

export const newLeverState = (): LeverState => ({
  off: {},
  balance: {},
  spent: { date: '', usd: 0 },
  tool_use: [],
});
