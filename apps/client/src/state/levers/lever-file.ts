import { statSync } from 'node:fs';
import * as z from 'zod/mini';
import type { Paths } from '../../platform/paths.ts';
import { StateFile } from '../state-file.ts';
import { endWaits, FIRST_WAIT_MS, newCheck } from './self-check.ts';

const LAST_DATE_MS = 8.64e15;

const check = z.object({
  /** When the lever comes back, while it is off. */
  off_until: z.optional(z.number().check(z.gte(0), z.lte(LAST_DATE_MS))),
  /** How often it has turned off since it last did well. */
  times_off: z.number(),
  /** The separate occasions on which it has lost money since it was last ahead, and when the latest began. */
  losses: z.number(),
  lost_at: z.number(),
  /** Whether each of its latest refreshes missed the cache, oldest first. */
  missed: z.array(z.boolean()),
});

const schema = z.object({
  /** The levers that have turned themselves off, each with its reason. */
  off: z.record(z.string(), z.string()),
  /** What each lever has saved lately, in dollars. Negative when it has cost more. */
  balance: z.record(z.string(), z.number()),
  /** The rest of the evidence on each lever. Earlier releases neither write it nor keep it. */
  checks: z._default(z.record(z.string(), check), () => ({})),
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

export type Check = z.infer<typeof check>;

export const leverFile = (paths: Paths) => new StateFile(paths, paths.levers, schema);

export const newLeverState = (): LeverState => ({
  off: {},
  balance: {},
  checks: {},
  spent: { date: '', usd: 0 },
  tool_use: [],
});

/** The state as of now. `hasChanged` says that a wait has ended since the file was written. */
export function readLevers(paths: Paths): { state: LeverState; hasChanged: boolean } {
  const state = leverFile(paths).read() ?? newLeverState();
  for (const rule of Object.keys(state.off)) {
    const check = (state.checks[rule] ??= newCheck());
    // An earlier release turned a lever off for good. Its wait runs from that release's last write.
    check.off_until ??= writtenAt(paths.levers) + FIRST_WAIT_MS;
  }
  return { state, hasChanged: endWaits(state, Date.now()) };
}

/** The levers that are off now, each with its reason and the time at which it comes back. */
export function leversOff(paths: Paths): { rule: string; reason: string; until: string }[] {
  const { off, checks } = readLevers(paths).state;
  return Object.entries(off).map(([rule, reason]) => {
    return { rule, reason, until: new Date(checks[rule]?.off_until ?? 0).toISOString() };
  });
}

const writtenAt = (path: string) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
